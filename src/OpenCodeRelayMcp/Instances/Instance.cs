using OpenCode.Client;
using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Finds out which dialect answers on a link, and makes a client for it.</summary>
internal delegate Task<IOpenCode> DialectDetector(Link link, CancellationToken cancellation);

/// <summary>
/// One endpoint with its cached client. Nothing is believed from it until it has proved to be who it is registered as.
/// </summary>
internal sealed class Instance(string name, Endpoint endpoint, Credentials? fallback, DialectDetector detect) : IDisposable
{
    private IOpenCode? _client;
    private ITurnRules? _turnRules;

    /// <summary>Unique in the fleet, and safe to print.</summary>
    public string Name => name;

    public Endpoint Endpoint => endpoint;

    public Link Link { get; } = new(endpoint.Route.BaseUrl, endpoint.Credentials, endpoint.Route.ConnectAsync)
    {
        FallbackCredentials = fallback,
    };

    public SessionAncestry Ancestry { get; } = new();

    /// <summary>As last verified.</summary>
    public Identity? Identity { get; private set; }

    public HealthRecord Health { get; } = new();

    /// <summary>When its registration was first missed.</summary>
    public DateTimeOffset? DepartedAt { get; private set; }

    /// <summary>Null unless it is known to be out of reach.</summary>
    public DateTimeOffset? UnreachableSince => DepartedAt ?? (Health.Latest as Failing)?.Since;

    /// <summary>A guess, good only for asking about that session in the same round trip that confirms it.</summary>
    public string? LatestSessionId { get; private set; }

    public string? Directory => Identity?.Directory ?? endpoint.Directory;

    /// <summary>For requests that change something; they must follow a successful <see cref="AskAsync"/>.</summary>
    public IOpenCode Client =>
        _client ?? throw new OpenCodeException(Fault.Unreachable, "it has yet to identify itself") { NeverSent = true };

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
                var verified = trusting ? Task.FromResult(true) : VerifyAsync(known, cancellation);
                var (_, answer) = await Concurrently.Both(verified, ask(known));
                return answer;
            }
            catch (OpenCodeException) when (_client is null)
            {
                // The check failed and dropped the client. Detect what answers now, and hold that to the registration.
            }
        }

        var detected = await detect(Link, cancellation);
        await VerifyAsync(detected, cancellation, isFresh: true);
        _client = detected;
        return await ask(detected);
    }

    public Task<IOpenCode> VerifyAsync(CancellationToken cancellation) => AskAsync(Task.FromResult, cancellation);

    public async Task<IReadOnlyList<Session>> ListSessionsAsync(int limit, CancellationToken cancellation)
    {
        var sessions = await Client.ListSessionsAsync(limit, cancellation);
        if (sessions is [var latest, ..])
            NoteLatest(latest);
        return sessions;
    }

    public async Task<Session?> LatestSessionAsync(CancellationToken cancellation) =>
        await ListSessionsAsync(1, cancellation) is [var latest, ..] ? latest : null;

    public void NoteDeparted(DateTimeOffset now) => DepartedAt ??= now;

    public void NoteLatest(Session session)
    {
        LatestSessionId = session.Id;
        Ancestry.Learn(session);
    }

    public async Task<Workload> GetWorkloadAsync(bool expectRequests, CancellationToken cancellation) =>
        await Ancestry.ArrangeAsync(await Client.GetActivityAsync(expectRequests, cancellation), Client, cancellation);

    /// <summary>A moved session's jobs are listed with its new folder, which a first reading may not have known of.</summary>
    /// <returns>Null unless the session moved out of this instance's folder.</returns>
    public async Task<Workload?> GetWorkloadIfMovedAsync(Session session, CancellationToken cancellation)
    {
        if (!await Client.HasMovedAwayAsync(session, cancellation))
            return null;
        return await GetWorkloadAsync(expectRequests: true, cancellation);
    }

    public void Dispose() => Link.Dispose();

    private async Task<bool> VerifyAsync(IOpenCode client, CancellationToken cancellation, bool isFresh = false)
    {
        try
        {
            var found = await client.IdentifyAsync(cancellation);
            var isTheRightOne = found == Identity || (isFresh && await IsAsRegisteredAsync(client, found, cancellation));
            if (!isTheRightOne)
                throw StaleRegistration(found);
            Identity = found;
            _turnRules = client.TurnRules;
            return true;
        }
        catch (OpenCodeException failure) when (!failure.IsLinkFault)
        {
            _client = null;
            throw;
        }
    }

    private OpenCodeException StaleRegistration(Identity found)
    {
        var cure = endpoint.Fingerprint is null
            ? "If that is the one you mean, start its launcher in that folder"
            : "Restart its launcher";
        return new(
            Fault.WrongInstance,
            $"its registration is stale: its port now leads to another OpenCode, in {found.Directory.OneLine()}. {cure}");
    }

    private async Task<bool> IsAsRegisteredAsync(IOpenCode client, Identity found, CancellationToken cancellation)
    {
        if (endpoint.Fingerprint is { } fingerprint)
            return fingerprint == found.Fingerprint || await client.HadFingerprintAsync(fingerprint, cancellation);
        if (endpoint.Directory is not { } directory)
            return true;

        // Without a fingerprint, the first OpenCode seen in the registered directory is the one.
        if (Identity is { } first)
            return await client.HadFingerprintAsync(first.Fingerprint, cancellation);
        return directory == found.Directory || await ResolvesToAsync(client, directory, found, cancellation);
    }

    private static async Task<bool> ResolvesToAsync(
        IOpenCode client, string directory, Identity found, CancellationToken cancellation)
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
