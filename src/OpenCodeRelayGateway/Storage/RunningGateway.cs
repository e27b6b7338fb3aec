using System.Text.Json;

namespace OpenCodeRelayGateway.Storage;

/// <summary>What <c>pair</c> needs to know of the gateway that uses a state folder.</summary>
/// <param name="Id">New for each run, and no secret.</param>
internal sealed record RunningGateway(string Url, string Listen, string Id)
{
    /// <summary>Where the gateway gives its <see cref="Answer"/>.</summary>
    public const string Path = "/.well-known/" + Product.Name;

    private const string Name = "gateway.json";
    private const string LockName = "gateway.lock";

    /// <summary>For a gateway that is just ending, and for a <see cref="Find"/> that holds the lock for a moment.</summary>
    private static readonly TimeSpan LockPatience = TimeSpan.FromSeconds(1);

    internal string Answer => $"{Product.Name} {Id}";

    public static RunningGateway? Find(RelayStateFolder state)
    {
        // Not at once, because another pair may be asking the same.
        using var unclaimed = state.Lock(LockName, TimeSpan.FromMilliseconds(30));
        if (unclaimed is not null)
            return null;
        try
        {
            return JsonSerializer.Deserialize(File.ReadAllText(state.PathOf(Name)), StoredJson.Default.RunningGateway);
        }
        catch (Exception error) when (error is JsonException || error.IsDiskTrouble())
        {
            throw new UserError($"Cannot read {state.PathOf(Name)}. Restart the gateway, which writes it anew.", UserError.Failed);
        }
    }

    /// <summary>Makes the folder this gateway's, until the result is disposed.</summary>
    public IDisposable Claim(RelayStateFolder state)
    {
        var claim = state.Lock(LockName, LockPatience)
            ?? throw new UserError($"Another gateway is using {state.Path}. Stop it, or give this one its own RELAY_STATE_DIR.", UserError.Failed);
        state.Replace(Name, JsonSerializer.SerializeToUtf8Bytes(this, StoredJson.Default.RunningGateway));
        return claim;
    }
}
