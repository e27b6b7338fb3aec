using System.Text.Json;
using OpenCode.Client.Diffs;
using OpenCode.Client.Http;
using static OpenCode.Client.Http.WireValues;

namespace OpenCode.Client.V1;

internal static class V1Mapping
{
    // The stored error is only a sentence; there is no typed reason to go by.
    private static readonly string[] Refusals = ["user rejected permission", "user dismissed", "RejectedError"];

    public static Session ToSession(this SessionWire session) => new(session.Id, session.Title ?? "", Time(session.Time.Updated))
    {
        ParentId = session.ParentID,
        Directory = session.Directory,
        Selection = new(session.Agent, session.Model?.ToModel()),
        UndoneFrom = session.Revert?.MessageID,
        Usage = session.Tokens?.ToUsage(session.Cost),
    };

    public static Message ToMessage(this MessageWire message) => message.Info.Role == "assistant" ? ToReply(message) : ToPrompt(message);

    public static ToolPart ToToolCall(this PartWire part, ToolStateWire state) => ToolCall(
        part.CallID ?? part.Id,
        part.Tool ?? "tool",
        state.Status switch
        {
            "completed" => ToolStatus.Done,
            "error" => IsRefusal(state.Error ?? "") ? ToolStatus.Refused : ToolStatus.Failed,
            _ => ToolStatus.Running,
        },
        state.Input,
        state.Output ?? state.Error ?? "");

    public static string Reason(this FailureWire failure) => ErrorWire.Tidy(failure.Data?.Message) ?? failure.Name;

    public static bool IsAbort(this FailureWire failure) => failure.Name == "MessageAbortedError";

    public static BusySession ToBusy(this StatusWire status, string sessionId) =>
        new(sessionId, status.Type == "retry" ? new Retry(ErrorWire.Tidy(status.Message) ?? "", (int)status.Attempt + 1, Time(status.Next)) : null);

    public static Request ToRequest(this PermissionWire asked) =>
        new PermissionRequest(asked.Id, asked.SessionID, asked.Permission, asked.Patterns, asked.Always ?? []) { Origin = ToOrigin(asked.Tool) };

    public static Request ToRequest(this QuestionsWire asked) =>
        new QuestionRequest(asked.Id, asked.SessionID, [.. asked.Questions.Select(ToQuestion)]) { Origin = ToOrigin(asked.Tool) };

    public static FileChange ToChange(this DiffWire diff) => new(
        diff.File ?? "",
        diff.Status ?? "modified",
        (int)diff.Additions,
        (int)diff.Deletions,
        diff.Patch is { } patch ? UnifiedDiff.FromPatch(patch) : UnifiedDiff.FromTexts(diff.Before ?? "", diff.After ?? ""));

    private static Message ToPrompt(MessageWire message)
    {
        var (info, parts) = (message.Info, message.Parts);
        var compaction = parts.Find(part => part.Type == "compaction");
        var isOwnAccount = compaction?.Auto ?? (parts.Count > 0 && parts.TrueForAll(part => part.Synthetic));
        return new(info.Id, isOwnAccount ? MessageKind.Note : MessageKind.Prompt, Time(info.Time.Created), [.. parts.SelectMany(ToParts)])
        {
            Mark = parts.Select(part => part.Metadata?.RelayMark).FirstOrDefault(mark => mark is not null),
            Selection = new(info.Agent, info.Model is { } model ? new(model.ProviderID, model.ModelID, model.Variant ?? info.Variant) : null),
            IsCompaction = compaction is not null,

            // A prompt's parts are stored a moment after the prompt itself.
            Completed = parts.Count > 0,
        };
    }

    private static Message ToReply(MessageWire message)
    {
        var (info, parts) = (message.Info, message.Parts);
        var spans = parts.Select(part => part.State?.Time ?? part.Time);
        return new(info.Id, MessageKind.Reply, Time(info.Time.Created), [.. parts.SelectMany(ToParts)])
        {
            PromptId = info.ParentID,
            Selection = new(info.Agent, info is { ProviderID: { } provider, ModelID: { } model } ? new(provider, model, info.Variant) : null),
            IsCompaction = info.Summary.ValueKind == JsonValueKind.True,
            Completed = info.Time.Completed is not null || info.Error is not null,
            Ending = info switch
            {
                { Error: { } error } => error.IsAbort() ? new(EndingKind.Aborted) : new(EndingKind.Failed, error.Reason()),
                { Time.Completed: null } => null,
                _ => Ending.OfFinish(info.Finish),
            },
            Touched = Time(spans.Select(span => span?.End ?? span?.Start ?? 0).Append(info.Time.Completed ?? info.Time.Created).Max()),
            Usage = info.Tokens?.ToUsage(info.Cost) ?? default,
            ChangedFiles = [.. parts.Where(part => part.Type == "patch").SelectMany(part => part.Files ?? []).Select(file => Relative(file, info.Path?.Root))],
        };
    }

    private static IEnumerable<Part> ToParts(PartWire part) => part switch
    {
        { Type: "text", Synthetic: false, Ignored: false } => [new TextPart(part.Id, part.Text ?? "")],
        { Type: "subtask" } => [new TextPart(part.Id, part.Prompt ?? "")],
        { Type: "file" } => [new Attachment(part.Filename ?? "file", part.Mime ?? "")],
        { Type: "tool", State: { } state } =>
            [part.ToToolCall(state), .. (state.Attachments ?? []).Select(file => new Attachment(file.Filename ?? "file", file.Mime ?? ""))],
        _ => [],
    };

    private static bool IsRefusal(string error) => Refusals.Any(words => error.Contains(words, StringComparison.Ordinal));

    private static string Relative(string file, string? root) =>
        root is not null && file.StartsWith(root + "/", StringComparison.Ordinal) ? file[(root.Length + 1)..] : file;

    private static ToolCallRef? ToOrigin(ToolRefWire? tool) => tool is null ? null : new(tool.MessageID, tool.CallID);

    private static Question ToQuestion(QuestionWire question) =>
        new(question.Question, [.. (question.Options ?? []).Select(option => new Choice(option.Label, option.Description))], question.Multiple, question.Custom);
}
