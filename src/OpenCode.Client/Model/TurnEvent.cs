namespace OpenCode.Client;

/// <summary>A hint from the live stream. Any of them can be lost, so none decides how a turn ended.</summary>
public abstract record TurnEvent(string SessionId)
{
    /// <summary>Null where the version does not number its events.</summary>
    public string? EventId { get; init; }

    /// <summary>Set in the stream of all folders.</summary>
    public string? Directory { get; init; }
}

/// <summary>Something happened in a folder and in none of its sessions, which shows that the folder is open.</summary>
public sealed record FolderUsed() : TurnEvent(SessionId: "");

public sealed record FolderReleased() : TurnEvent(SessionId: "");

public sealed record PromptStored(string SessionId, string MessageId, string Mark) : TurnEvent(SessionId);

/// <param name="PromptId">Null when the stream has not shown which prompt is being answered.</param>
public sealed record ReplyStarted(string SessionId, string MessageId, string? PromptId) : TurnEvent(SessionId);

public sealed record TextStarted(string SessionId, string MessageId, string PartId) : TurnEvent(SessionId);

/// <summary>Not to be shown before its <see cref="TextStarted"/>, which may come later: it could be reasoning.</summary>
public sealed record TextDelta(string SessionId, string MessageId, string PartId, string Text) : TurnEvent(SessionId);

public sealed record TextEnded(string SessionId, string MessageId, string PartId, string Text) : TurnEvent(SessionId);

public sealed record ToolStarted(string SessionId, string MessageId, ToolPart Call) : TurnEvent(SessionId);

public sealed record SessionBusy(string SessionId) : TurnEvent(SessionId);

/// <summary>The session is retrying, asks something or went idle: its stored state is worth reading.</summary>
public record StateChanged(string SessionId) : TurnEvent(SessionId);

public sealed record SessionIdle(string SessionId) : StateChanged(SessionId);

/// <summary>The turn may still recover from it.</summary>
public sealed record ErrorRaised(string SessionId, string Reason) : TurnEvent(SessionId);

/// <summary>Any other sign of work in the session.</summary>
public sealed record OtherActivity(string SessionId) : TurnEvent(SessionId);
