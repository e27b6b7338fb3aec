using OpenCode.Client;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sending;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What one instance has to offer.</summary>
internal static class DetailText
{
    private const int TypicalModelName = 45;
    private const int MostWorktrees = 30;

    public static string Of(Instance instance, Workload workload, InstanceDetail detail, int maxChars)
    {
        var (sessions, catalog, commands) = detail;
        var rest = Lines.Join(
        [
            sessions.Count > 0 ? "Recent sessions:" : null,
            .. sessions.Select(DescribeSession),
            detail.Worktrees.Count > 0 ? $"Worktrees: {Words.List(detail.Worktrees.Select(Describe), MostWorktrees)}" : null,
            detail.GitTrouble is { } trouble ? $"Git could not tell what work its worktrees hold: {trouble.OneLine(600)}" : null,
            .. Agents(catalog),
            .. Commands(commands),
        ]);
        if (catalog is null)
            return rest;

        // Some providers offer hundreds of models. Naming a wrong one still brings the nearest names.
        var modelsThatFit = Math.Clamp((maxChars - rest.Length) / TypicalModelName, 5, 200);
        return Lines.Join(rest, $"Models: {Words.List(catalog.Models.Select(model => model.ToString()), modelsThatFit)}");

        string DescribeSession(Session session) => "  " + Lines.Dotted(
            Lines.Titled(session),
            Lines.InWorktree(instance.Folders.WorktreeAt(session.Directory)),
            workload.Of(session.Id).State.Name(),
            Lines.Ago(instance, session.Updated));
    }

    private static IEnumerable<string> Agents(Catalog? catalog)
    {
        if (catalog is null)
            return ["Its agents and models have not loaded yet: OpenCode may be waiting for a plugin or a provider. Ask again in a moment."];
        return ["Agents:", .. catalog.Agents.Select(Describe)];
    }

    private static IEnumerable<string> Commands(IReadOnlyList<CatalogEntry>? commands)
    {
        if (commands is null)
            return ["Its commands have not loaded yet: OpenCode may be waiting for one of its MCP servers to start, as a new turn then would."];
        return [$"Commands, besides {Words.List(BuiltInCommands.All)}:", .. commands.Select(Describe)];
    }

    private static string Describe(Worktree worktree)
    {
        string?[] facts =
        [
            worktree.State == WorktreeState.Missing ? "its folder is gone" : null,
            worktree.Work?.Uncommitted is > 0 and var files ? Words.Count(files, "uncommitted file") : null,
            worktree.Work?.Unmerged is > 0 and var commits ? Words.Count(commits, "unmerged commit") : null,
            worktree.Work?.Trouble is { } trouble ? $"git failed: {trouble.OneLine(150)}" : null,
        ];
        return facts.Any(fact => fact is not null) ? $"{worktree.Name} ({string.Join(", ", facts.OfType<string>())})" : worktree.Name;
    }

    private static string Describe(CatalogEntry entry) =>
        Lines.Described($"  {entry.Name.OneLine()}", entry.Description, 100);
}
