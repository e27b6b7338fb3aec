using System.Globalization;
using System.Text.Json.Nodes;
using OpenCode.Client.Diffs;
using OpenCode.Client.Http;
using static OpenCode.Client.Http.WireValues;

namespace OpenCode.Client.V2;

internal static class V2Mapping
{
    public static Session ToSession(this SessionWire session) => new(session.Id, session.Title ?? "", Time(session.Time.Updated))
    {
        ParentId = session.ParentID,
        Directory = session.Location?.Directory,
        Selection = new(session.Agent, session.Model?.ToModel()),
        UndoneFrom = session.Revert?.MessageID,
        Usage = session.Tokens?.ToUsage(session.Cost),
    };

    public static Message ToMessage(this MessageWire wire)
    {
        var message = new Message(wire.Id, MessageKind.Aside, Time(wire.Time.Created), []) { Usage = wire.Tokens?.ToUsage(wire.Cost) ?? default };
        return wire.Type switch
        {
            "user" => message with
            {
                Kind = MessageKind.Prompt,
                Mark = wire.Metadata?.RelayMark,
                Parts = [new TextPart(wire.Id, wire.Text ?? ""), .. (wire.Files ?? []).Select(file => new Attachment(file.Name ?? "file", file.Mime ?? ""))],
            },
            "assistant" => AsReply(message, wire),
            "compaction" => message with
            {
                Kind = wire.Reason == "manual" ? MessageKind.Prompt : MessageKind.Note,
                IsCompaction = true,
                Completed = wire.Status != "running",
                Ending = wire is { Reason: "manual", Error: { } error } ? new(EndingKind.Failed, error.Reason()) : null,
            },
            "idle" => message with
            {
                Kind = MessageKind.End,
                Ending = wire.Outcome switch
                {
                    "failed" => new(EndingKind.Failed, wire.Error?.Reason()),
                    "interrupted" => new(EndingKind.Aborted),
                    _ => new(EndingKind.Finished),
                },
            },
            "synthetic" => message with { Kind = MessageKind.Note },
            "shell" => message with { Parts = [new TextPart(wire.Id, $"the user ran: {wire.Command}")] },
            _ => message,
        };
    }

    /// <summary>Text has no id in this dialect; events count the texts of a message instead.</summary>
    public static string TextId(string messageId, int ordinal) => $"{messageId}/{ordinal}";

    public static string Reason(this FailureWire failure) => ErrorWire.Tidy(failure.Message) ?? failure.Type;

    public static Retry? ToRetry(this MessageWire wire) =>
        wire is { Retry: { } retry, Time.Completed: null } ? new(retry.Error.Reason(), (int)retry.Attempt, Time(retry.At)) : null;

    public static Request ToRequest(this PermissionWire asked) => new PermissionRequest(asked.Id, asked.SessionID, asked.Action, asked.Resources, asked.Save ?? [])
    {
        Origin = asked.Source is { MessageID: { } message, Id: { } call } ? new(message, call) : null,
    };

    public static Request ToRequest(this FormWire form) => new QuestionRequest(form.Id, form.SessionID, [.. form.Fields.Select(ToQuestion)]);

    public static FileChange ToChange(this DiffWire diff) =>
        new(diff.File, diff.Status, (int)diff.Additions, (int)diff.Deletions, UnifiedDiff.FromPatch(diff.Patch));

    public static FormBody ToFormBody(this Answers answers, QuestionRequest request) => new(new JsonObject(
        request.Questions.Zip(answers.PerQuestion)
            .Where(pair => pair.Second.Count > 0)
            .Select(pair => KeyValuePair.Create(pair.First.Key, ToFieldValue(pair.First, pair.Second)))));

    private static Message AsReply(Message message, MessageWire wire)
    {
        var content = wire.Content ?? [];
        var texts = 0;
        return message with
        {
            Kind = MessageKind.Reply,
            Parts = [.. content.SelectMany(item => item.Type == "text" ? [new TextPart(TextId(wire.Id, texts++), item.Text ?? "")] : ToToolParts(item))],
            Completed = wire.Time.Completed is not null,
            Ending = wire switch
            {
                // A refused tool call and a shutdown also count as aborted; a real abort leaves an idle entry.
                { Time.Completed: null } or { Error.Type: "aborted" } => null,
                { Error: { } error } => new(EndingKind.Failed, error.Reason()),
                _ => Ending.OfFinish(wire.Finish),
            },
            Touched = Time(content.Select(item => item.Time).Append(wire.Time).Max(time => time?.Completed ?? time?.Created ?? 0)),
            ChangedFiles = wire.Snapshot?.Files ?? [],
        };
    }

    private static IEnumerable<Part> ToToolParts(ContentWire item)
    {
        if (item is not { Type: "tool", Id: { } id, State: { } state })
            return [];
        var status = state.Status switch
        {
            "completed" => ToolStatus.Done,
            "error" => IsRefusal(state.Error) ? ToolStatus.Refused : ToolStatus.Failed,
            _ => ToolStatus.Running,
        };
        var content = state.Content ?? [];
        var output = string.Join('\n', content.Select(piece => piece.Text).Prepend(state.Error?.Message).OfType<string>());
        return
        [
            ToolCall(id, item.Name ?? "tool", status, state.Input, output),
            .. content.Where(piece => piece.Type == "file").Select(file => new Attachment(file.Name ?? "file", file.Mime ?? "")),
        ];
    }

    // A refusal without a reason has the same type as an abort, and differs only in its sentence.
    private static bool IsRefusal(FailureWire? error) => error is not null && (error.Type == "permission.rejected"
        || error.Message.Contains("user declined", StringComparison.Ordinal) || error.Message.Contains("user dismissed", StringComparison.Ordinal));

    private static Question ToQuestion(FieldWire field) => new(
        field.Description ?? field.Title ?? field.Key,
        field.Type == "boolean"
            ? [new("true", null), new("false", null)]
            : [.. (field.Options ?? []).Select(option => new Choice(option.Label, option.Description) { Value = option.Value })],
        Multiple: field.Type == "multiselect",
        FreeText: field.Custom || (field.Options is null && field.Type != "boolean"))
    {
        Key = field.Key,
        ValueType = field.Type,
    };

    private static JsonNode? ToFieldValue(Question question, IReadOnlyList<string> given)
    {
        var values = given.Select(text => question.Choices.FirstOrDefault(choice => choice.Label == text)?.Value ?? text).ToList();
        return question.ValueType switch
        {
            "multiselect" => new JsonArray([.. values.Select(value => JsonValue.Create(value))]),
            "boolean" => values[0] == "true",
            "number" or "integer" when double.TryParse(values[0], CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) => number,
            _ => values[0],
        };
    }
}
