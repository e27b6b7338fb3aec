using System.Text.Json;
using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <summary>Translates the events of one subscription, which must remember what later events leave out.</summary>
internal sealed class V2Events
{
    private readonly Dictionary<string, InboxItemWire> _enqueued = [];
    private readonly Dictionary<string, string> _promptBySession = [];
    private readonly Dictionary<string, string> _toolNames = [];

    public TurnEvent? Translate(string _, ReadOnlySpan<byte> bytes) =>
        Translate(JsonSerializer.Deserialize(bytes, V2Json.Default.EventWire));

    public TurnEvent? TranslateFromAnyFolder(string _, ReadOnlySpan<byte> bytes)
    {
        var wire = JsonSerializer.Deserialize(bytes, V2Json.Default.EventWire);
        if (wire?.Location?.Directory is not { } directory)
            return Translate(wire);
        return (Translate(wire) ?? new FolderUsed()) with { Directory = directory };
    }

    private TurnEvent? Translate(EventWire? wire)
    {
        if (wire is not { Data: { } data })
            return null;
        if ((data.SessionID ?? data.Form?.SessionID) is not { } session)
            return null;
        return Translate(wire.Type, session, data) with { EventId = wire.Id };
    }

    private TurnEvent Translate(string type, string session, EventDataWire data)
    {
        switch (type, data)
        {
            case ("session.inbox.enqueued", { InboxID: { } id, Item: { } item }):
                _enqueued[id] = item;
                break;
            case ("session.inbox.delivered", { InboxID: { } id }):
                return Delivered(session, id);
            case ("session.execution.started", _):
                return new SessionBusy(session);
            case ("session.execution.succeeded" or "session.execution.interrupted" or "session.execution.failed", _):
                _promptBySession.Remove(session);
                return data.Error is { } error ? new ErrorRaised(session, error.Reason()) : new SessionIdle(session);
            case ("session.retry.scheduled" or "permission.asked" or "form.created", _):
                return new StateChanged(session);
            case ("session.step.started", { AssistantMessageID: { } message }):
                return new ReplyStarted(session, message, _promptBySession.GetValueOrDefault(session));
            case ("session.text.started", { AssistantMessageID: { } message }):
                return new TextStarted(session, message, V2Mapping.TextId(message, data.Ordinal));
            case ("session.text.delta", { AssistantMessageID: { } message, Delta: { } text }):
                return new TextDelta(session, message, V2Mapping.TextId(message, data.Ordinal), text);
            case ("session.text.ended", { AssistantMessageID: { } message, Text: { } text }):
                return new TextEnded(session, message, V2Mapping.TextId(message, data.Ordinal), text);
            case ("session.tool.input.started", { Id: { } call, Name: { } name }):
                _toolNames[call] = name;
                break;
            case ("session.tool.called", { AssistantMessageID: { } message, Id: { } call }) when _toolNames.Remove(call, out var name):
                return new ToolStarted(session, message, WireValues.ToolCall(call, name, ToolStatus.Running, data.Input, ""));
        }

        return new OtherActivity(session);
    }

    private TurnEvent Delivered(string session, string id)
    {
        // An item whose arrival was missed may be a prompt, so later replies must not be credited to the one before it.
        if (!_enqueued.Remove(id, out var item) || item.Type == "user")
            _promptBySession[session] = id;
        return item?.Payload?.Metadata?.RelayMark is { } mark ? new PromptStored(session, id, mark) : new OtherActivity(session);
    }
}
