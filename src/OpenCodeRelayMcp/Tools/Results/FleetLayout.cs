using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Decides which of a machine's projects get a line in the listing, and names the others.</summary>
internal sealed class FleetLayout
{
    private const int MostOthersNamed = 20;
    private const int LongestName = 60;

    /// <summary>For each machine's idle projects and its other names together. It keeps a default listing under 4,000 characters.</summary>
    private const int RoomForIdle = 3_200;

    private readonly CallSyntax _calls;
    private readonly Dictionary<Instance, List<Instance>> _others = [];

    /// <param name="lengthOf">Of a finding's entry.</param>
    public FleetLayout(Survey survey, Func<Finding, int> lengthOf, CallSyntax calls)
    {
        _calls = calls;
        var listed = survey.WorthListing().ToList();
        foreach (var projects in survey.Fleet.Projects.GroupBy(project => project.Launcher!))
        {
            var idle = listed.Where(finding => finding.Instance.Launcher == projects.Key && IsIdle(finding))
                .OrderByDescending(Survey.LastUsed);
            var room = RoomForIdle - projects.Select(project => ShortName(project).Length + 2).OrderDescending().Take(MostOthersNamed).Sum();
            var crowdedOut = idle.SkipWhile(finding => (room -= lengthOf(finding)) > 0).ToList();
            listed.RemoveAll(crowdedOut.Contains);
            var unused = projects.Except(listed.Select(finding => finding.Instance))
                .OrderBy(project => project.Name, StringComparer.OrdinalIgnoreCase);
            _others[projects.Key] = [.. crowdedOut.Select(finding => finding.Instance).Union(unused)];
        }

        Entries = InOrder(listed);
    }

    /// <summary>Those that need attention come first.</summary>
    public IReadOnlyList<Finding> Entries { get; }

    public static IReadOnlyList<Finding> InOrder(IEnumerable<Finding> findings) =>
        [.. findings
            .OrderBy(finding => finding.Health.State)
            .ThenBy(finding => finding.LastTurn?.Failure is null)
            .ThenBy(finding => finding.Instance.Name, StringComparer.OrdinalIgnoreCase)];

    /// <returns>Null for a launcher with no projects.</returns>
    public static string? AllProjectsOf(Instance launcher, Fleet fleet)
    {
        if (launcher.Launcher is not null || !launcher.Endpoint.ServesProjects)
            return null;
        var roots = Words.List(launcher.Folders.Published.Report?.Roots ?? []);
        var names = fleet.ProjectNamesOf(launcher).Order(StringComparer.OrdinalIgnoreCase).ToList();
        return $"{Words.Count(names.Count, "project")} under {roots}: {Words.List(names, int.MaxValue)}".TrimEnd(':', ' ');
    }

    /// <summary>The line that goes under a launcher's own, if it has projects without one.</summary>
    public string? OtherProjectsOf(Instance launcher)
    {
        if (_others.GetValueOrDefault(launcher) is not { Count: > 0 } others)
            return null;
        var line = $"{Words.Count(others.Count, "other project")}: {Words.List(others.Select(ShortName), MostOthersNamed)}";
        return others.Count > MostOthersNamed ? $"{line}. To list them all: {_calls.Call("instances", launcher.Name)}" : line;
    }

    private static bool IsIdle(Finding finding) => finding.Health is Answering && !finding.IsActive;

    private static string ShortName(Instance project) => project.Name.OneLine(LongestName);
}
