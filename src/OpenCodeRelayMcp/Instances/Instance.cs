using System.Collections.Concurrent;
using OpenCode.Client;
using OpenCode.Client.Terminals;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Instances;

/// <summary>What a name in the fleet leads to: one folder of one OpenCode, with that folder's worktrees.</summary>
internal sealed class Instance : IDisposable
{
    private readonly VerifiedServer _server;

    /// <summary>By folder, each with the server's client that it was made from.</summary>
    private readonly ConcurrentDictionary<string, (IOpenCode Source, IOpenCode Client)> _clients = new(concurrencyLevel: 1, capacity: 1);

    /// <summary>A launcher's own instance, or a server that was found some other way.</summary>
    public Instance(string name, Endpoint endpoint, Link link, DialectDetector detect)
    {
        Name = name;
        Endpoint = endpoint;
        Folders = new(this, new());
        _server = new(endpoint, link, detect, Folders);
    }

    /// <summary>One of a launcher's projects.</summary>
    public Instance(string name, Endpoint endpoint, Instance launcher)
    {
        Name = name;
        Endpoint = endpoint;
        Launcher = launcher;
        Folders = new(this, launcher.Folders.Published);
        _server = launcher._server;
    }

    /// <summary>Safe to print. It is unique in the fleet, except for a <see cref="Fleet.Twins">twin</see>.</summary>
    public string Name { get; }

    public Endpoint Endpoint { get; }

    /// <summary>Null unless this is a project.</summary>
    public Instance? Launcher { get; }

    public InstanceFolders Folders { get; }

    public Link Link => _server.Link;

    public Heartbeat Heartbeat => field ??= new(Link.Liveness);

    public SessionAncestry Ancestry => field ??= new();

    /// <summary>Its server's, as last verified.</summary>
    public Identity? Identity => _server.Identity;

    public HealthRecord Health { get; } = new();

    /// <summary>When its registration was first missed.</summary>
    public DateTimeOffset? DepartedAt { get; private set; }

    /// <summary>Null unless it is known to be out of reach.</summary>
    public DateTimeOffset? UnreachableSince =>
        DepartedAt ?? (Health.Latest as Failing)?.Since ?? Launcher?.UnreachableSince;

    /// <summary>A guess, good only for asking about that session in the same round trip that confirms it.</summary>
    public string? LatestSessionId
    {
        get => field ?? Folders.PublishedLatestId;
        private set;
    }

    public bool CanAskAtOnce => _server.CanAskAtOnce;

    public string? Directory => Launcher is null ? Identity?.Directory ?? Endpoint.Directory : Endpoint.Directory;

    /// <summary>For requests that change something; they must follow a successful <see cref="AskAsync"/>.</summary>
    public IOpenCode Client => Launcher is null ? _server.Client : ClientFor(Folders.Scope);

    public string Version => _server.Client.Version;

    public ITurnRules TurnRules => _server.TurnRules;

    /// <summary>A client whose own directory is that folder, such as a worktree. Null stands for the instance's.</summary>
    public IOpenCode ClientIn(string? folder) => folder is null || folder == Directory ? Client : ClientFor(FolderScope.Of(folder));

    /// <summary>
    /// Runs a read-only question. The same round trip checks that the right OpenCode is answering, and that a
    /// project's folder is still there.
    /// </summary>
    /// <param name="trusting">Skips the checks, for a caller that can tell in another way.</param>
    public async Task<T> AskAsync<T>(Func<IOpenCode, Task<T>> ask, CancellationToken cancellation, bool trusting = false)
    {
        if (DepartedAt is not null)
            throw new OpenCodeException(Fault.Unreachable, "it disconnected from its relay") { NeverSent = true };
        return await _server.AskAsync(AskHereAsync, trusting, cancellation);

        async Task<T> AskHereAsync()
        {
            if (Launcher is null || trusting || Directory is not { } folder)
                return await ask(Client);
            Folders.RequireUsable(folder);
            var exists = Folders.RequireExistsAsync(folder, cancellation);
            var answer = ask(Client);

            // If both fail, the missing folder is the cause.
            await Task.WhenAll(exists, answer).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await exists;
            return await answer;
        }
    }

    public Task<IOpenCode> VerifyAsync(CancellationToken cancellation) => AskAsync(Task.FromResult, cancellation);

    /// <summary>Runs a script on its machine, but never before the server has proved to be the right one.</summary>
    public async Task<ScriptAnswer> RunAsync(Script script, string folder, IReadOnlyList<string> arguments, CancellationToken cancellation) =>
        await (await _server.VerifiedClientAsync(cancellation)).Folders.RunAsync(script, folder, arguments, cancellation);

    public Task<bool> HadFingerprintAsync(string fingerprint, CancellationToken cancellation) =>
        _server.Client.HadFingerprintAsync(fingerprint, cancellation);

    public async Task<IReadOnlyList<Session>> ListSessionsAsync(int limit, CancellationToken cancellation)
    {
        var sessions = await Client.ListSessionsAsync(limit, cancellation);
        if (sessions is [var latest, ..])
            NoteLatest(latest);
        return sessions;
    }

    public async Task<Session?> LatestSessionAsync(CancellationToken cancellation) =>
        await ListSessionsAsync(1, cancellation) is [var latest, ..] ? latest : null;

    /// <summary>Of its other folders that are in use.</summary>
    public async Task<Session?> LatestSessionElsewhereAsync(CancellationToken cancellation)
    {
        var folders = Folders.Scope.OthersInUse();
        var latest = await Task.WhenAll(folders.Select(folder => ClientIn(folder).ListSessionsAsync(1, cancellation).UnlessFolderFails()));
        return latest.SelectMany(sessions => sessions ?? []).MaxBy(session => session.Updated);
    }

    public void NoteDeparted(DateTimeOffset now) => DepartedAt ??= now;

    public void NoteLatest(Session session)
    {
        LatestSessionId = session.Id;
        Ancestry.Learn(session);
    }

    /// <param name="expectRequests">For a caller that shows or answers requests, wherever they are.</param>
    public async Task<Workload> GetWorkloadAsync(bool expectRequests, CancellationToken cancellation)
    {
        var (activity, foundMoreFolders) = await Concurrently.Both(
            Client.GetActivityAsync(expectRequests, cancellation),
            expectRequests ? Folders.SearchIfUnpublishedAsync(cancellation) : Task.FromResult(false));
        if (foundMoreFolders)
            activity = await Client.GetActivityAsync(expectRequests, cancellation);
        return await Ancestry.ArrangeAsync(activity, Client, cancellation);
    }

    /// <summary>A moved session's jobs are listed with its new folder, which a first reading may not have known of.</summary>
    /// <returns>Null unless the session moved out of this instance's folder.</returns>
    public async Task<Workload?> GetWorkloadIfMovedAsync(Session session, CancellationToken cancellation)
    {
        if (!await Client.HasMovedAwayAsync(session, cancellation))
            return null;
        return await GetWorkloadAsync(expectRequests: true, cancellation);
    }

    public void Dispose()
    {
        if (Launcher is null)
            _server.Dispose();
    }

    private IOpenCode ClientFor(FolderScope scope)
    {
        var source = _server.Client;
        var folder = scope.Home ?? "";
        if (!_clients.TryGetValue(folder, out var made) || made.Source != source)
            _clients[folder] = made = (source, source.Within(scope));
        return made.Client;
    }
}
