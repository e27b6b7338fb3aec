using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <summary>
/// Finds out what the server is doing. It lists its busy sessions as a whole, but requests and jobs for each
/// directory, and a session can move to another.
/// </summary>
internal sealed class V2Activity(Link link)
{
    private volatile string[] _lastBusy = [];
    private volatile string? _awayDirectory;

    /// <summary>Has later readings look there too, since a job goes on after its session has gone idle.</summary>
    public void AlsoWatch(string? directory) => _awayDirectory = directory;

    /// <param name="home">The server's own directory.</param>
    /// <returns>Its requests may include some that nothing waits on any more.</returns>
    public async Task<Activity> ReadAsync(string home, bool expectRequests, CancellationToken cancellation)
    {
        // What was busy last time is asked about in the first round trip.
        var guesses = expectRequests ? _lastBusy : [];
        var (active, early, guessed) = await Concurrently.All(
            link.GetAsync(V2Routes.Active, cancellation),
            ListAsync(null, withForms: expectRequests, withPermissions: guesses.Length > 0, withJobs: true, cancellation),
            Task.WhenAll(guesses.Select(id => DescribeAsync(id, cancellation))));

        string[] ids = [.. active.Data.Keys];
        _lastBusy = ids;
        var needsForms = ids.Length > 0 && !expectRequests;
        var needsPermissions = ids.Length > 0 && guesses.Length == 0;
        var (busy, late) = await Concurrently.Both(
            Task.WhenAll(ids.Select(DescribeUnlessGuessedAsync)),
            ListAsync(null, needsForms, needsPermissions, withJobs: false, cancellation));

        var away = busy
            .Select(session => session.Directory)
            .Append(_awayDirectory)
            .OfType<string>()
            .Except([home])
            .ToList();
        _awayDirectory = away.FirstOrDefault();
        var awayListings = await Task.WhenAll(away.Select(directory => ListAwayAsync(directory, cancellation)));
        Listing[] listings = [early, late, .. awayListings];

        // A busy session's shell commands include those that it is waiting for, which are no background jobs.
        var jobs = listings
            .SelectMany(listing => listing.Shells)
            .Select(ToJob)
            .OfType<BackgroundJob>()
            .Where(job => !ids.Contains(job.SessionId));
        var sessions = busy.Select(session => new BusySession(session.Id, session.Newest?.ToRetry()));
        return new([.. sessions], [.. listings.SelectMany(Requests)]) { Jobs = [.. jobs] };

        async Task<Described> DescribeUnlessGuessedAsync(string id) =>
            Array.Find(guessed, session => session.Id == id) ?? await DescribeAsync(id, cancellation);

        IEnumerable<Request> Requests(Listing listing)
        {
            var sessionsThere = Array.FindAll(busy, session => session.Directory == (listing.Directory ?? home));
            var forms = listing.Forms.SelectMany(form => Attribute(form.ToRequest(), sessionsThere));
            return listing.Permissions.Select(V2Mapping.ToRequest).Concat(forms);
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

    private async Task<Described> DescribeAsync(string sessionId, CancellationToken cancellation)
    {
        // A retry shows only on the newest message.
        var (session, messages) = await Concurrently.Both(
            link.GetAsync(V2Routes.Session, [sessionId], cancellation).UnlessMissing(),
            link.GetAsync(V2Routes.Messages, [sessionId, 1, null], cancellation).UnlessMissing());
        return new(sessionId, session?.Data.Location?.Directory, messages?.Data.FirstOrDefault());
    }

    // A folder that has been removed must not hide what the rest of the server is doing.
    private async Task<Listing> ListAwayAsync(string directory, CancellationToken cancellation) =>
        await ListAsync(directory, withForms: true, withPermissions: true, withJobs: true, cancellation).UnlessRejected() ?? new(directory, [], [], []);

    /// <param name="directory">Null for the server's own.</param>
    private async Task<Listing> ListAsync(
        string? directory, bool withForms, bool withPermissions, bool withJobs, CancellationToken cancellation)
    {
        var (forms, permissions, shells) = await Concurrently.All(
            AskIf(withForms, V2Routes.Forms), AskIf(withPermissions, V2Routes.Permissions), AskIf(withJobs, V2Routes.Shells));
        return new(directory, forms, permissions, shells);

        async Task<List<T>> AskIf<T>(bool isWanted, Route<Wrapped<List<T>>> route) =>
            isWanted ? (await link.GetAsync(route, [directory], cancellation)).Data : [];
    }

    private sealed record Listing(
        string? Directory, List<FormWire> Forms, List<PermissionWire> Permissions, List<ShellWire> Shells);

    private sealed record Described(string Id, string? Directory, MessageWire? Newest)
    {
        public IEnumerable<ToolPart> RunningCalls =>
            (Newest?.ToMessage().Parts ?? []).OfType<ToolPart>().Where(call => call.Status == ToolStatus.Running);
    }
}
