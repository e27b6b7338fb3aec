using OpenCode.Client;
using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Instances;

/// <summary>One endpoint with its cached client. Nothing is believed from it until it has proved to be who it is registered as.</summary>
internal sealed class Instance(string name, Endpoint endpoint, Credentials? fallback) : IDisposable
{
    private IOpenCode? _client;
    private ITurnRules? _turnRules;

    /// <summary>Unique in the fleet, and safe to print.</summary>
    public string Name => name;

    public Endpoint Endpoint => endpoint;

    public Link Link { get; } = new(endpoint.Route.BaseUrl, endpoint.Credentials, endpoint.Route.ConnectAsync) { FallbackCredentials = fallback };

    public Lineage Lineage { get; } = new();

    /// <summary>As last verified.</summary>
    public Identity? Identity { get; private set; }

    /// <summary>The result of the last health check; null until there has been one.</summary>
    public Health? Health { get; set; }

    /// <summary>When its registration was first missed.</summary>
    public DateTimeOffset? DepartedAt { get; set; }

    /// <summary>A guess, good only for asking about that session in the same round trip that confirms it.</summary>
    public string? LatestSessionId { get; private set; }

    public string? Directory => Identity?.Directory ?? endpoint.Directory;

    /// <summary>For requests that change something; they must follow a successful <see cref="AskAsync"/>.</summary>
    public IOpenCode Client => _client ?? throw new OpenCodeException(Fault.Unreachable, "it has yet to identify itself") { NeverSent = true };

    /// <summary>Of the dialect that it was last verified to speak. Unlike the client, these outlast a failed check.</summary>
    public ITurnRules TurnRules => _turnRules ?? Client.TurnRules;

    /// <summary>Runs a read-only question, checking in the same round trip that the right OpenCode is answering.</summary>
    /// <param name="trusting">Skips the check, for a caller that can tell from the answer itself.</param>
    public async Task<T> AskAsync<T>(Func<IOpenCode, Task<T>> ask, CancellationToken cancellation, bool trusting = false)
    {
        if (DepartedAt is not null)
            throw new OpenCodeException(Fault.Unreachable, "it disconnected from its relay") { NeverSent = true };
        if (endpoint.Blocked is { } reason)
            throw new OpenCodeException(Fault.Unreachable, reason) { NeverSent = true };

        if (_client is { } known)
        {
            try
            {
                return (await Concurrently.Both(trusting ? Task.FromResult(true) : VerifyAsync(known, cancellation), ask(known))).Item2;
            }
            catch (OpenCodeException) when (_client is null)
            {
                // Something else answers now. It gets a fresh hearing, and passes only if the registration allows.
            }
        }

        var detected = await Dialects.DetectAsync(Link, cancellation);
        await VerifyAsync(detected, cancellation, isFresh: true);
        return await ask(_client = detected);
    }

    public Task<IOpenCode> VerifyAsync(CancellationToken cancellation) => AskAsync(Task.FromResult, cancellation);

    public async Task<IReadOnlyList<Session>> ListSessionsAsync(int limit, CancellationToken cancellation)
    {
        var sessions = await Client.ListSessionsAsync(limit, cancellation);
        if (sessions is [var latest, ..])
            NoteLatest(latest);
        return sessions;
    }

    public void NoteLatest(Session session)
    {
        LatestSessionId = session.Id;
        Lineage.Learn(session);
    }

    public async Task<Workload> GetWorkloadAsync(bool expectRequests, CancellationToken cancellation) =>
        await Lineage.ArrangeAsync(await Client.GetActivityAsync(expectRequests, cancellation), Client, cancellation);

    /// <summary>A moved session's jobs are listed with its new folder, which a first reading may not have known of.</summary>
    /// <returns>Null unless the session moved out of this instance's folder.</returns>
    public async Task<Workload?> GetWorkloadIfMovedAsync(Session session, CancellationToken cancellation) =>
        await Client.HasMovedAwayAsync(session, cancellation) ? await GetWorkloadAsync(expectRequests: true, cancellation) : null;

    public void Dispose() => Link.Dispose();

    private async Task<bool> VerifyAsync(IOpenCode client, CancellationToken cancellation, bool isFresh = false)
    {
        try
        {
            var found = await client.IdentifyAsync(cancellation);
            if (found != Identity && !(isFresh && await IsAsRegisteredAsync(client, found, cancellation)))
            {
                throw new OpenCodeException(
                    Fault.WrongInstance,
                    $"its registration is stale: its port now leads to another OpenCode, in {found.Directory.OneLine()}. "
                    + (endpoint.Fingerprint is null ? "If that is the one you mean, start its launcher in that folder" : "Restart its launcher"));
            }

            (Identity, _turnRules) = (found, client.TurnRules);
            return true;
        }
        catch (OpenCodeException failure) when (!failure.IsLinkFault)
        {
            _client = null;
            throw;
        }
    }

    private async Task<bool> IsAsRegisteredAsync(IOpenCode client, Identity found, CancellationToken cancellation) => endpoint switch
    {
        { Fingerprint: { } fingerprint } => fingerprint == found.Fingerprint || await client.HadFingerprintAsync(fingerprint, cancellation),

        // Without a fingerprint, the first OpenCode seen in the registered directory is the one.
        { Directory: not null } when Identity is { } first => await client.HadFingerprintAsync(first.Fingerprint, cancellation),
        { Directory: { } directory } => directory == found.Directory || await ResolvesToAsync(client, directory, found, cancellation),
        _ => true,
    };

    private static async Task<bool> ResolvesToAsync(IOpenCode client, string directory, Identity found, CancellationToken cancellation)
    {
        try
        {
            return await client.ResolveDirectoryAsync(directory, cancellation) == found.Directory;
        }
        catch (OpenCodeException failure) when (!failure.IsLinkFault)
        {
            return false;
        }
    }
}
