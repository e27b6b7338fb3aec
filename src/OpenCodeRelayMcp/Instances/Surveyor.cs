using OpenCode.Client;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Instances;

internal sealed record Finding(Instance Instance, Health Health)
{
    /// <summary>Set by whoever has looked at how an idle instance's latest turn ended.</summary>
    public LastTurn? LastTurn { get; init; }

    /// <summary>That turn is one of the few that ended most lately.</summary>
    public bool HasNews { get; init; }

    public Workload Workload => (Health as Answering)?.Workload ?? Workload.None;

    public bool IsActive => Workload.ByRoot.Any() || Workload.Requests.Count > 0;
}

/// <param name="Ended">By the clock of OpenCode's machine.</param>
/// <param name="FirstLine">Of its last reply.</param>
internal sealed record LastTurn(string SessionId, Verdict Verdict, DateTimeOffset Ended, string? FirstLine)
{
    /// <summary>Null unless it failed.</summary>
    public string? Failure => Verdict switch
    {
        { MayRunElsewhere: true } => "it broke off, as when OpenCode is stopped, unless an OpenCode that is not connected is running it",
        { Kind: OutcomeKind.Failed } => Verdict.Reason,
        _ => null,
    };
}

/// <param name="Findings">For each launcher, and each project that is in use.</param>
internal sealed record Survey(Fleet Fleet, IReadOnlyList<Finding> Findings)
{
    public static readonly TimeSpan Recently = TimeSpan.FromDays(1);

    public IReadOnlyList<Problem> Problems => Fleet.Problems;

    /// <summary>Without the projects that have nothing to show, and those whose launcher's failure speaks for them.</summary>
    public IReadOnlyList<Finding> WorthListing()
    {
        var answering = Findings.Where(finding => finding.Health is Answering).Select(finding => finding.Instance).ToHashSet();
        var activeTwins = Findings.Where(finding => IsTwin(finding) && finding.IsActive).Select(finding => finding.Instance.Name).ToList();
        return [.. Findings.Where(IsWorthListing)];

        bool IsWorthListing(Finding finding)
        {
            if (IsTwin(finding))
                return finding.IsActive;
            if (finding.Instance.Launcher is not { } launcher)
                return finding.IsActive || !activeTwins.Contains(finding.Instance.Name);
            var wasUsedRecently = finding.Instance.Link.RemoteNow - LastUsed(finding) < Recently;
            return answering.Contains(launcher) && (finding.Health is not Answering || finding.IsActive || wasUsedRecently);
        }
    }

    /// <returns>Null if neither it nor a worktree of it has a recent session.</returns>
    public static DateTimeOffset? LastUsed(Finding finding) =>
        finding.Instance.Folders.InUse.Select(folder => folder.LastUsed).Append((finding.Health as Answering)?.Latest?.Updated).Max();

    private bool IsTwin(Finding finding) => Fleet.Twins.Contains(finding.Instance);
}

/// <summary>Checks a whole fleet without opening any project.</summary>
internal sealed class Surveyor(HealthChecks checks, TimeProvider time)
{
    public async Task<Survey> SurveyAsync(Fleet fleet, CancellationToken cancellation)
    {
        var inUse = fleet.Projects.Concat(fleet.Twins).Where(project => project.Folders.InUse.Any()).ToLookup(project => project.Launcher);
        var findings = await Task.WhenAll(fleet.Launchers.Select(launcher => SurveyAsync(launcher, [.. inUse[launcher]], cancellation)));
        return new(fleet, [.. findings.SelectMany(found => found).Where(finding => finding.Health is not Failing { Pruned: true })]);
    }

    /// <summary>Nothing runs in a project that is not open, and its launcher has said which session is its latest.</summary>
    private static Answering AsPublished(Instance project, Answering launcher)
    {
        var latest = project.Folders.InUse
            .Where(folder => folder.Latest is not null)
            .Select(folder => new Session(folder.Latest!.Id, folder.Latest.Title, folder.Latest.Updated) { Directory = folder.Directory })
            .ToLookup(session => session.Directory == project.Directory);
        return launcher with
        {
            Latest = latest[true].FirstOrDefault(),
            LatestElsewhere = latest[false].MaxBy(session => session.Updated),
            EndOfLatest = null,
            Workload = Workload.None,
        };
    }

    private async Task<List<Finding>> SurveyAsync(Instance launcher, List<Instance> projects, CancellationToken cancellation)
    {
        // The launcher's check proves who answers, for its projects too. They share its round trip unless it is failing.
        var open = projects.FindAll(project => project.Folders.IsAnyOpen);
        var isExpectedToAnswer = launcher.Health.Latest is Answering || (launcher.Health.Latest is null && launcher.CanAskAtOnce);
        await CheckAsync(isExpectedToAnswer ? [launcher, .. open] : [launcher]);
        var health = HealthOf(launcher);
        if (health is not Answering answering)
            return [new(launcher, health), .. open.Select(project => new Finding(project, health))];
        if (!isExpectedToAnswer)
            await CheckAsync(open);

        var found = projects.Select(project =>
            new Finding(project, open.Contains(project) ? HealthOf(project) : AsPublished(project, answering)));
        return [new(launcher, health), .. found];

        Task CheckAsync(List<Instance> instances) =>
            Task.WhenAll(instances.Select(instance => checks.CheckPromptlyAsync(instance, cancellation)));
    }

    private Health HealthOf(Instance instance) => instance.Health.Latest ?? new Overdue(time.GetUtcNow());
}
