using System.Globalization;
using OpenCode.Client.Terminals;

namespace OpenCodeRelayMcp.Git;

/// <summary>What one look at an instance's repository found.</summary>
/// <param name="Checkout">The top of the checkout that the instance's folder lies in.</param>
/// <param name="Worktrees">The checkout is among them if it is a linked worktree itself.</param>
internal sealed record Repository(string Checkout, bool HasCommit, IReadOnlyList<Worktree> Worktrees)
{
    /// <summary>The instance's folder under the top, if a new worktree would lack it.</summary>
    public string? UncommittedFolder { get; init; }

    public IReadOnlyList<Worktree> OtherWorktrees => [.. Worktrees.Where(worktree => worktree.Directory != Checkout)];

    /// <returns>Null outside a git repository.</returns>
    public static Repository? Of(ScriptAnswer answer)
    {
        if (answer.Text("top") is not { } top)
            return null;
        var prefix = answer.Text("prefix")?.TrimEnd('/');
        return new(top, HasCommit: answer.Text("commit") is not null, [.. answer.Each("worktree").Select(one => ToWorktree(one, prefix))])
        {
            UncommittedFolder = answer.Has("prefix-is-committed") ? null : prefix,
        };
    }

    private static Worktree ToWorktree(ScriptAnswer answer, string? prefix)
    {
        var directory = answer.Text("worktree") ?? "";
        var trouble = answer.Has("trouble") ? answer.Prose("trouble") : null;
        return new(directory, answer.Text("branch"))
        {
            Folder = Path.Join(directory, prefix),
            LacksFolder = answer.Has("lacks-folder"),
            State = Enum.Parse<WorktreeState>(answer.Text("state") ?? ""),
            MadeAt = ToTime(answer.Text("made")),
            Notes = answer.Prose("notes"),
            Work = trouble is null && !answer.Has("unmerged") ? null : new(answer.Number("uncommitted"), answer.Number("unmerged"), trouble),
        };
    }

    // An older macOS prints N for the fraction of a second.
    private static DateTimeOffset? ToTime(string? seconds) =>
        double.TryParse(seconds?.TrimEnd('N'), CultureInfo.InvariantCulture, out var since) ? DateTimeOffset.UnixEpoch.AddSeconds(since) : null;
}
