using System.Text.Json;

namespace OpenCodeRelayGateway.Storage;

/// <summary>
/// The file is the only truth, for the gateway and its commands alike, so <c>revoke</c> needs no word with a running gateway.
/// Both methods throw a <see cref="UserError"/> that names the file if it cannot be read.
/// </summary>
internal sealed class LedgerFile(RelayStateFolder state)
{
    private const string Name = "sign-ins.json";

    private static readonly TimeSpan LockPatience = TimeSpan.FromSeconds(5);

    private readonly string _path = state.PathOf(Name);
    private readonly Lock _lock = new();
    private (FileStamp? Stamp, Ledger Ledger) _latest = (null, Ledger.Empty());

    /// <summary>What the file holds now. The result is shared, and must not be changed.</summary>
    public Ledger Read()
    {
        lock (_lock)
        {
            var stamp = Reading(() => UnixFiles.Stamp(_path, followLink: true));
            if (stamp != _latest.Stamp)
                _latest = (stamp, Load());
            return _latest.Ledger;
        }
    }

    /// <summary>Gives <paramref name="change"/> a ledger with nothing expired in it, and the time. What it leaves is on disk when this returns.</summary>
    public T Change<T>(Func<Ledger, DateTime, T> change)
    {
        using var held = state.Lock("sign-ins.lock", LockPatience)
            ?? throw new UserError($"Another process has held {_path} for {LockPatience.TotalSeconds} s. End it, and try again.", UserError.Failed);
        var (ledger, now) = (Load(), DateTime.UtcNow);
        var before = Serialize(ledger);
        ledger.DropExpired(now);
        var result = change(ledger, now);
        var after = Serialize(ledger);
        if (!after.SequenceEqual(before))
            state.Replace(Name, after);
        return result;
    }

    private static byte[] Serialize(Ledger ledger) => JsonSerializer.SerializeToUtf8Bytes(ledger, StoredJson.Default.Ledger);

    private static Ledger Parse(string text)
    {
        var version = JsonSerializer.Deserialize(text, StoredJson.Default.Heading)?.Version;
        if (version > Ledger.CurrentVersion)
            throw new JsonException($"It has version {version}, which needs a newer {Product.Name}.");
        var ledger = JsonSerializer.Deserialize(text, StoredJson.Default.Ledger);
        if (ledger is not { Version: Ledger.CurrentVersion } || !IsWhole(ledger))
            throw new JsonException("A part of it is missing.");
        return ledger;
    }

    // The serializer lets null into a list.
    private static bool IsWhole(Ledger ledger) =>
        ledger.Pairings.TrueForAll(pairing => pairing is not null)
        && ledger.Grants.TrueForAll(grant => grant is not null)
        && ledger.SignIns.TrueForAll(signIn => signIn is { Tokens.Count: > 0 } && signIn.Tokens.TrueForAll(tokens => tokens is not null));

    private Ledger Load() => Reading(() => UnixFiles.Stamp(_path) is null ? Ledger.Empty() : Parse(File.ReadAllText(_path)));

    private T Reading<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is JsonException || error.IsDiskTrouble())
        {
            throw new UserError(
                $"Cannot read {_path}, so nobody is let in. {error.Message.OneLine().TrimEnd('.')}. Restore it, or move it away and pair again.", UserError.Failed);
        }
    }

    /// <summary>What every version of the file has.</summary>
    internal sealed record Heading(int Version);
}
