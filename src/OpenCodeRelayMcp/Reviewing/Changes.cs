using OpenCode.Client;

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
    /// <summary>What git takes it to have been renamed from, or to.</summary>
    public string? OtherName { get; init; }

    /// <summary>Set where its diff is not Unicode.</summary>
    public string? GuessedEncoding { get; init; }

    /// <summary>Git has a diff of it, which did not fit beside the others.</summary>
    public bool WasCrowdedOut { get; init; }

    public bool IsGenerated { get; init; }

    /// <summary>Only its name may be shown.</summary>
    public bool IsClosed { get; init; }

    public ChangedFile WithoutHunks(string why) => this with { Change = Change with { Hunks = "", WhyNoHunks = why }, WasCrowdedOut = false };

    public ChangedFile Close(string kind) =>
        new(new(Change.Path, Change.Status, 0, 0, "") { WhyNoHunks = $"{kind}, which is never shown" }, Committed) { IsClosed = true };
}

/// <summary>The net difference between a commit and the files as they are.</summary>
/// <param name="Commit">HEAD; null before the first.</param>
/// <param name="ForkedFrom">Set if it runs from where a worktree forked from this branch or commit. Otherwise it runs from HEAD.</param>
/// <param name="Remarks">Sentences on what the files do not show.</param>
internal sealed record Changes(string? Branch, string? Commit, string? ForkedFrom, IReadOnlyList<ChangedFile> Files, IReadOnlyList<string> Remarks);
