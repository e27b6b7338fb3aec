using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <summary>
/// Finds out what the server is doing. It lists its busy sessions as a whole, but requests and jobs for each
/// directory, and a session can move to another.
/// </summary>
internal sealed class V2Activity(FolderLink link, FolderScope scope, V2Sessions sessionSearch)
{
    private volatile string[] _lastBusy = [];
    private volatile string? _awayDirectory;

    /// <summary>Has later readings look there too, since a job goes on after its session has gone idle.</summary>
    public void AlsoWatch(string? directory) => _awayDirectory = directory;

    /// <param name="home">The server's own directory.</param>
    /// <returns>Its requests may include some that nothing waits on any more.</returns>
    public async Task<Activity> ReadAsync(string home, CancellationToken cancellation)
    {
        // What was busy last time is asked about in the first round trip.
        var guesses = _lastBusy;
        string?[] known = [null, .. scope.OthersInUse()];
        var atFirst = new Wanted(Forms: true, Permissions: guesses.Length > 0, Jobs: true);
        var (active, early, guessed) = await Concurrently.All(
            link.GetAsync(V2Routes.Active, cancellation),
            ListAsync(known, atFirst, cancellation),
            Task.WhenAll(guesses.Select(id => DescribeAsync(id, cancellation))));

        string[] ids = [.. active.Data.Keys];
        _lastBusy = ids;
        var stillNeeded = new Wanted(Forms: false, Permissions: !atFirst.Permissions, Jobs: false);
        var (described, late) = await Concurrently.Both(
            Task.WhenAll(ids.Select(DescribeUnlessGuessedAsync)),
            ListAsync(ids.Length > 0 ? known : [], stillNeeded, cancellation));
        var busy = await KeepInScopeAsync(described, home, known, cancellation);

        var away = busy.Select(session => session.Directory).Append(_awayDirectory).Except([home, .. known]).ToList();
        _awayDirectory = away.FirstOrDefault();
        Listing[] listings = [.. early, .. late, .. await ListAsync(away, new(true, true, true), cancellation)];

        // A busy session's shell commands include those that it is waiting for, which are no background jobs.
        var jobs = listings
            .SelectMany(listing => listing.Shells)
            .Select(ToJob)
            .OfType<BackgroundJob>()
            .Where(job => !ids.Contains(job.SessionId));
        return new([.. busy.Select(ToBusy)], [.. listings.SelectMany(Requests)]) { Jobs = [.. jobs] };

        BusySession ToBusy(Described session) =>
            new(session.Id, session.Newest?.ToRetry()) { OtherFolder = session.Directory == home ? null : session.Directory };

        async Task<Described> DescribeUnlessGuessedAsync(string id) =>
            Array.Find(guessed, session => session.Id == id) ?? await DescribeAsync(id, cancellation);

        IEnumerable<Request> Requests(Listing listing)
        {
            var sessionsThere = Array.FindAll(busy, session => session.Directory == (listing.Directory ?? home));
            var forms = listing.Forms.SelectMany(form => Attribute(form.ToRequest(), sessionsThere));
            var requests = listing.Permissions.Select(V2Mapping.ToRequest).Concat(forms);
            return requests.Select(request => request with { OtherFolder = listing.Directory });
        }
    }

    /// <summary>OpenCode does not say which session's tool call made an MCP server ask, so it shows in each that could have.</summary>
    private static IEnumerable<Request> Attribute(QuestionRequest form, Described[] sessions)
    {
        if (form.Server is not { } server)
            return [form];
        var inToolCalls = Array.FindAll(sessions, session => session.RunningCalls.Any());
        var namingServer = Array.FindAll(inToolCalls, session => session.RunningCalls.Any(NamesServer));
        var likeliest = Array.Find([namingServer, inToolCalls], candidates => candidates.Length > 0);
        return likeliest?.Select(session => form with { SessionId = session.Id }) ?? [form];

        bool NamesServer(ToolPart call) => (call.Name + call.Input).Contains(server, StringComparison.Ordinal);
    }

    private static BackgroundJob? ToJob(ShellWire shell) =>
        shell.Metadata.Field("sessionID").AsText() is { } sessionId ? new(shell.Id, sessionId, shell.Command) : null;

    /// <summary>A server that works for several projects lists the busy sessions of them all.</summary>
    private async Task<Described[]> KeepInScopeAsync(Described[] busy, string home, string?[] known, CancellationToken cancellation)
    {
        if (scope.Home is null)
            return busy;
        var isOurs = await Task.WhenAll(busy.Select(async session =>
            session.Directory == home
            || known.Contains(session.Directory)
            || await sessionSearch.HasMovedAwayAsync(home, session.Id, session.Directory, cancellation)));

        // A subagent of a session that moved away never was here, and works where its parent does.
        var ours = busy.Where((_, index) => isOurs[index]).ToList();
        return Array.FindAll(busy, session => ours.Contains(session) || ours.Exists(parent => parent.Id == session.ParentId));
    }

    private async Task<Described> DescribeAsync(string sessionId, CancellationToken cancellation)
    {
        try
        {
            // A retry shows only on the newest reply.
            var (session, reply) = await new V2Messages(link, sessionId).GetLatestReplyAsync(cancellation);
            return new(sessionId, session.Location?.Directory, session.ParentID, reply);
        }
        catch (OpenCodeException failure) when (failure.Fault == Fault.NotFound)
        {
            return new(sessionId, null, null, null);
        }
    }

    /// <param name="directories">Null stands for the client's own.</param>
    private async Task<Listing[]> ListAsync(IEnumerable<string?> directories, Wanted wanted, CancellationToken cancellation)
    {
        // A folder that has been removed must not hide what the rest of the server is doing.
        var listings = await Task.WhenAll(directories.Select(async directory => directory is null
            ? await ListAsync(directory, wanted, cancellation)
            : await ListAsync(directory, wanted, cancellation).UnlessFolderFails()));
        return [.. listings.OfType<Listing>()];
    }

    private async Task<Listing> ListAsync(string? directory, Wanted wanted, CancellationToken cancellation)
    {
        var (forms, permissions, shells) = await Concurrently.All(
            AskIf(wanted.Forms, V2Routes.Forms), AskIf(wanted.Permissions, V2Routes.Permissions), AskIf(wanted.Jobs, V2Routes.Shells));
        return new(directory, forms, permissions, shells);

        async Task<List<T>> AskIf<T>(bool isWanted, Route<Wrapped<List<T>>> route) =>
            isWanted ? (await link.GetAsync(route, [directory], cancellation)).Data : [];
    }

    private readonly record struct Wanted(bool Forms, bool Permissions, bool Jobs);

    private sealed record Listing(
        string? Directory, List<FormWire> Forms, List<PermissionWire> Permissions, List<ShellWire> Shells);

    private sealed record Described(string Id, string? Directory, string? ParentId, MessageWire? Newest)
    {
        public IEnumerable<ToolPart> RunningCalls =>
            (Newest?.ToMessage().Parts ?? []).OfType<ToolPart>().Where(call => call.Status == ToolStatus.Running);
    }
}
