using OpenCode.Client;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Following;

/// <summary>Where a turn stood when a call stopped following it.</summary>
internal sealed record Outcome(Verdict Verdict, Instance Instance, DeliveryState Delivery)
{
    public string? SessionId { get; init; }

    /// <summary>Null in the instance's own checkout.</summary>
    public Worktree? Worktree { get; init; }

    /// <summary>Known from the stream before the turn has been read.</summary>
    public string? StartId { get; init; }

    public Turn? Turn { get; init; }

    /// <summary>All the text that had arrived, stored or not.</summary>
    public string Reply { get; init; } = "";

    public Work? Work { get; init; }

    /// <summary>How the call's own prompt went in, if it was steered or queued.</summary>
    public Placement Placement { get; init; }

    /// <summary>The mark of the call's own prompt.</summary>
    public string? OwnMark { get; init; }

    /// <summary>The files of the call's own prompt.</summary>
    public IReadOnlyList<Attachment> OwnFiles { get; init; } = [];

    /// <summary>Those, or else the files that came with the turn's prompts.</summary>
    public IReadOnlyList<Attachment> Attached =>
        OwnFiles.Count > 0 ? OwnFiles : [.. Turn?.Messages.SelectMany(message => message.Attached) ?? []];

    /// <summary>The call's own prompt, while OpenCode still holds it.</summary>
    public HeldPrompt? Held { get; init; }

    /// <summary>Any other prompts that OpenCode holds for the session.</summary>
    public IReadOnlyList<HeldPrompt> OthersHeld { get; init; } = [];

    /// <summary>The turn is over, and another has begun since.</summary>
    public bool HasGoneOn { get; init; }

    /// <summary>What the call did besides prompting, as whole sentences.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    /// <summary>For a call that follows no turn, and only says what it did.</summary>
    public static Outcome WithoutTurn(
        Instance instance, string? sessionId, string remark, OutcomeKind kind = OutcomeKind.Finished) =>
        new(new(kind), instance, DeliveryState.NotSent) { SessionId = sessionId, Remarks = [remark] };
}
