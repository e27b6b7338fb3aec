using OpenCode.Client;
using OpenCode.Client.Git;

namespace OpenCodeRelayMcp.Reviewing;

internal enum Committed
{
    No,
    Partly,
    Wholly,
}

/// <param name="Change">Its path is relative to the folder under review.</param>
internal sealed record ChangedFile(FileChange Change, Committed Committed = Committed.No)
{
    public bool IsGenerated { get; init; }

    /// <summary>Only its name may be shown.</summary>
    public bool IsClosed { get; init; }

    public ChangedFile WithoutHunks(string why) => this with { Change = Change with { Hunks = "", WhyNoHunks = why } };

    public ChangedFile Close(string kind) =>
        this with { IsClosed = true, Change = new(Change.Path, Change.Status, 0, 0, "") { WhyNoHunks = $"{kind}, which is never shown" } };
}

/// <summary>The net difference between a commit and the files as they are.</summary>
/// <param name="ForkedFrom">Set if it runs from where a worktree forked from this branch or commit. Otherwise it runs from HEAD.</param>
/// <param name="Limits">Sentences on what this version of OpenCode cannot tell.</param>
internal sealed record Changes(Head Head, string? ForkedFrom, IReadOnlyList<ChangedFile> Files, IReadOnlyList<string> Limits);
