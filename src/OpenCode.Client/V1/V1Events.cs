using System.Text.Json;

namespace OpenCode.Client.V1;

/// <summary>Translates the events of one subscription.</summary>
internal sealed class V1Events
{
    // Reasoning deltas look exactly like text deltas; only their part tells.
    private readonly HashSet<string> _reasoningParts = [];

    public TurnEvent? Translate(string _, ReadOnlySpan<byte> data) =>
        Translate(JsonSerializer.Deserialize(data, V1Json.Default.EventWire));

    public TurnEvent? TranslateFromAnyFolder(string _, ReadOnlySpan<byte> data)
    {
        if (JsonSerializer.Deserialize(data, V1Json.Default.FolderEventWire) is not var (wire, directory))
            return null;
        return wire.Type switch
        {
            // This is the only sign that a folder has been opened, and it names the repository's main checkout.
            "project.updated" => new FolderUsed { Directory = wire.Properties?.Worktree },
            "server.instance.disposed" => new FolderReleased { Directory = directory },
            "worktree.failed" => null,
            _ when directory is null => null,
            _ => (Translate(wire) ?? new FolderUsed()) with { Directory = directory },
        };
    }

    private TurnEvent? Translate(EventWire? wire)
    {
        if (wire is not { Properties: { } properties } || Translate(wire.Type, properties) is not { } translated)
            return null;
        return translated with { EventId = wire.Id };
    }

    private TurnEvent? Translate(string type, EventPropertiesWire properties) => (type, properties) switch
    {
        ("message.updated", { Info: { Role: "assistant", Time.Completed: null, Summary.ValueKind: not JsonValueKind.True } info }) =>
            new ReplyStarted(info.SessionID, info.Id, info.ParentID),
        ("message.part.updated", { Part: { } part }) => Translate(part),
        ("message.part.delta", { SessionID: { } session, MessageID: { } message, PartID: { } part, Field: "text", Delta: { } text }) =>
            _reasoningParts.Contains(part) ? new OtherActivity(session) : new TextDelta(session, message, part, text),
        ("session.status", { SessionID: { } session, Status.Type: "busy" }) => new SessionBusy(session),
        ("session.status", { SessionID: { } session, Status.Type: "idle" }) => new SessionIdle(session),
        ("session.status", { SessionID: { } session }) => new StateChanged(session),
        ("session.error", { SessionID: { } session, Error: { } error }) when !error.IsAbort() => new ErrorRaised(session, error.Reason()),
        ("permission.asked" or "question.asked", { SessionID: { } session }) => new StateChanged(session),
        ("permission.replied" or "question.replied" or "question.rejected", { SessionID: { } session }) => new OtherActivity(session),
        _ => null,
    };

    private TurnEvent Translate(PartWire part)
    {
        if (part is { Type: "reasoning", Time.End: null })
            _reasoningParts.Add(part.Id);
        else
            _reasoningParts.Remove(part.Id);

        return part switch
        {
            { Type: "text", Metadata.RelayMark: { } mark } => new PromptStored(part.SessionID, part.MessageID, mark),
            { Type: "text", Synthetic: false, Ignored: false, Time.End: not null } => new TextEnded(part.SessionID, part.MessageID, part.Id, part.Text ?? ""),
            { Type: "text", Synthetic: false, Ignored: false, Time: not null } => new TextStarted(part.SessionID, part.MessageID, part.Id),
            { Type: "tool", State: { Status: not "pending" } state } => new ToolStarted(part.SessionID, part.MessageID, part.ToToolCall(state)),
            _ => new OtherActivity(part.SessionID),
        };
    }
}
