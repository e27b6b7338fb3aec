using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>A session as it was found, on the instance that is running it if any is.</summary>
/// <param name="Workload">Of that instance.</param>
internal sealed record OpenSession(Session Session, MessagePage NewestPage, Workload Workload)
{
    public Work Work => Workload.Of(Session.Id);

    /// <summary>Its last turn, if that has no ending and no connected instance is running it.</summary>
    public Turn? UnfinishedTurn { get; init; }

    /// <summary>That turn moved so lately that OpenCode may yet store its ending.</summary>
    public bool MayBeClosing { get; init; }

    /// <summary>It began in the instance's directory, and works in another now.</summary>
    public bool HasMovedAway { get; init; }

    /// <summary>The name of the instance that was asked, if that does not reach its folder. OpenCode finds any session by id.</summary>
    public string? ForeignTo { get; init; }

    /// <summary>It is foreign because its folder is gone.</summary>
    public bool HasLostFolder { get; init; }

    /// <inheritdoc cref="MessageHistory.ReadsStepByStep"/>
    public bool ReadsStepByStep { get; init; }

    public bool HasOpenReply => NewestPage.Messages.FirstOrDefault(message => message.Kind == MessageKind.Reply) is { Completed: false };

    public bool IsForeign => ForeignTo is not null;

    public IReadOnlyList<HeldPrompt> Held { get; init; } = [];

    public IReadOnlyList<Todo> Todos { get; init; } = [];

    /// <summary>A sibling instance that could be running it and did not answer.</summary>
    public string? SilentSibling { get; init; }

    public void RequireNotForeign()
    {
        if (!IsForeign)
            return;
        var folder = Session.Directory?.OneLine();
        if (HasLostFolder)
            throw new CallException($"Session {Session.Id} can only be read: its folder {folder} has been removed, deleted or renamed. Start a new session.");
        throw new CallException(
            $"Session {Session.Id} belongs to {folder}, not to the directory of {ForeignTo}. Use the instance that runs there. "
            + "If that was a worktree that has been removed, the session can only be read.");
    }

    public MessageHistory History(IOpenCode client, int pageSize = 10, bool withToolOutput = false) =>
        new(client, Session.Id, pageSize) { NewestPage = NewestPage, WithToolOutput = withToolOutput, ReadsStepByStep = ReadsStepByStep };
}
