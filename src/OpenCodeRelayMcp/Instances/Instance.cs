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

    public SessionGuess Guess => field ??= new(this);

    /// <summary>Its server's, as last verified.</summary>
    public Identity? Identity => _server.Identity;

    public HealthRecord Health { get; } = new();

    /// <summary>When its registration was first missed.</summary>
    public DateTimeOffset? DepartedAt { get; private set; }

    /// <summary>Null unless it is known to be out of reach.</summary>
    public DateTimeOffset? UnreachableSince =>
        DepartedAt ?? (Health.Latest as Failing)?.Since ?? Launcher?.UnreachableSince;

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
    /// <param name="isVouchedFor">Skips the checks, for a project whose launcher is being checked in the same round trip.</param>
    public async Task<T> AskAsync<T>(Func<IOpenCode, Task<T>> ask, CancellationToken cancellation, bool isVouchedFor = false)
    {
        if (DepartedAt is not null)
            throw new OpenCodeException(Fault.Unreachable, "it disconnected from its relay") { NeverSent = true };
        return await _server.AskAsync(AskHereAsync, isVouchedFor, cancellation);

        async Task<T> AskHereAsync()
        {
            if (Launcher is null || isVouchedFor || Directory is not { } folder)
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

    /// <summary>A call got an answer, so the next listing must check again and not repeat an old failure.</summary>
    public void ForgetFailure()
    {
        Health.ForgetFailure();
        Launcher?.ForgetFailure();
    }

    public void NoteLatest(Session session)
    {
        Guess.LatestId = session.Id;
        Ancestry.Learn(session);
    }

    /// <summary>Of the folders that are known to be in use.</summary>
    public async Task<Workload> GetWorkloadAsync(CancellationToken cancellation) =>
        await Ancestry.ArrangeAsync(await Client.GetActivityAsync(cancellation), Client, cancellation);

    /// <summary>Of all its folders. It searches for them only where no launcher publishes them.</summary>
    public Task<Workload> FindAllWorkAsync(CancellationToken cancellation) =>
        Folders.Published.Report is null ? SearchForWorkAsync(cancellation) : GetWorkloadAsync(cancellation);

    /// <summary>For a caller that is about to say that nothing runs or waits, and so cannot rely on a launcher being prompt.</summary>
    public async Task<Workload> SearchForWorkAsync(CancellationToken cancellation)
    {
        var (workload, foundMore) = await Concurrently.Both(GetWorkloadAsync(cancellation), Folders.SearchAsync(cancellation));
        return foundMore ? await GetWorkloadAsync(cancellation) : workload;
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
