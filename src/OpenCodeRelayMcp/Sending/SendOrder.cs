using System.Diagnostics;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Sending;

/// <summary>What to do if the session is running a turn.</summary>
internal enum IfBusy
{
    Refuse,
    Steer,
    Queue,
    Interrupt,
}

/// <summary>What a <c>send</c> asks for.</summary>
/// <param name="Session">Null for the default session.</param>
internal abstract record SendOrder(string? Session)
{
    public const string NewSession = "new";

    /// <summary>Null for the instance's own checkout.</summary>
    public string? Worktree { get; init; }

    public IfBusy IfBusy { get; init; }

    /// <summary>For abort and undo: a message of the turn that is meant, so that no other is hit in its place.</summary>
    public string? OnlyTurnOf { get; init; }

    public bool WantsNewSession => Session == NewSession;

    public SendOrder With(IReadOnlyList<PromptFile> files) => this switch
    {
        PromptOrder prompt => prompt with { Files = files },
        RemoveWorktreeOrder removal => removal with { AsOwnCommand = removal.AsOwnCommand with { Files = files } },
        _ => throw new UnreachableException($"{GetType().Name} takes no files"),
    };
}

/// <param name="Command">One of the instance's own; <paramref name="Text"/> is then its arguments.</param>
internal sealed record PromptOrder(
    string? Session, PromptKind Kind, string Text, string? Command, string? Agent, string? Model)
    : SendOrder(Session)
{
    public IReadOnlyList<PromptFile> Files { get; init; } = [];

    /// <summary>Prompts a copy of the session instead.</summary>
    public bool InFork { get; init; }

    /// <summary>It has a message, and needs no session that exists.</summary>
    public bool MayMakeWorktree => Text.Length > 0 && !InFork && (Session is null || WantsNewSession);

    /// <summary>Whether another message has the same words and the same files.</summary>
    public bool Is(string text, string? filesChecksum) => text.Trim() == Text.Trim() && filesChecksum == PromptFile.ChecksumOf(Files);
}

internal sealed record AbortOrder(string? Session) : SendOrder(Session);

internal sealed record AnswerOrder(string? Session, string RequestId, Answer Answer) : SendOrder(Session)
{
    /// <summary>False for a caller that follows the turn anyway. Its answer then goes out several round trips sooner.</summary>
    public bool FollowsTurn { get; init; } = true;
}

internal sealed record ForkOrder(string? Session) : SendOrder(Session);

internal sealed record UndoOrder(string? Session, bool IsRedo) : SendOrder(Session);

/// <param name="AsOwnCommand">What the call means on an instance that has a command of that name.</param>
internal sealed record RemoveWorktreeOrder(PromptOrder AsOwnCommand) : SendOrder(AsOwnCommand.Session);

internal static class BuiltInCommands
{
    public const string Undo = "undo";
    public const string Redo = "redo";
    public const string Compact = "compact";
    public const string Fork = "fork";
    public const string RemoveWorktree = "remove-worktree";

    public static readonly string[] All = [Undo, Redo, Compact, Fork, RemoveWorktree];
}
