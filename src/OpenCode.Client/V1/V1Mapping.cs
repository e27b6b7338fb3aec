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
        Created = Time(session.Time.Created),
        ParentId = session.ParentID,
        Directory = session.Directory,
        Selection = new(session.Agent, session.Model?.ToModel()),
        UndoneFrom = session.Revert?.MessageID,
        Usage = session.Tokens?.ToUsage(session.Cost),
    };

    public static bool IsNotArchived(this SessionWire session) => session.Time.Archived is null or 0;

    public static Message ToMessage(this MessageWire message) =>
        message.Info.Role == "assistant" ? ToReply(message) : ToPrompt(message);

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
        new PermissionRequest(asked.Id, asked.SessionID, asked.Permission, asked.Patterns, asked.Always ?? [])
        {
            Origin = ToOrigin(asked.Tool),
            Change = asked.Metadata.Field("diff").AsText() is { } patch ? UnifiedDiff.WithoutBanners(patch) : null,
        };

    public static Request ToRequest(this QuestionsWire asked) =>
        new QuestionRequest(asked.Id, asked.SessionID, [.. asked.Questions.Select(ToQuestion)]) { Origin = ToOrigin(asked.Tool) };

    public static AgentEntry ToAgent(this AgentWire agent) => new(
        agent.Name,
        agent.Description,
        CanLead: agent.Hidden != true && agent.Mode != "subagent",
        agent.Model is { } model ? new(model.ProviderID, model.ModelID) : null,
        [.. (agent.Permission ?? []).Select(rule => new PermissionRule(rule.Permission, rule.Pattern, rule.Action == "allow"))]);

    public static FileChange ToChange(this DiffWire diff) => new(
        GitNames.Unquoted(diff.File ?? ""),
        diff.Status ?? "modified",
        (int)diff.Additions,
        (int)diff.Deletions,
        diff.Patch is { } patch ? UnifiedDiff.FromPatch(patch) : UnifiedDiff.FromTexts(diff.Before ?? "", diff.After ?? ""));

    private static Message ToPrompt(MessageWire message)
    {
        var (info, parts) = (message.Info, message.Parts);
        var kind = KindOfUserMessage(parts);
        var isCompaction = parts.Exists(part => part.Type == "compaction");
        var mark = parts.Find(part => part.Metadata?.RelayMark is not null)?.Metadata;
        var model = info.Model is { } named ? new ModelRef(named.ProviderID, named.ModelID, named.Variant ?? info.Variant) : null;
        return new(info.Id, kind, Time(info.Time.Created), [.. parts.SelectMany(ToParts)])
        {
            Mark = mark?.RelayMark,
            FilesChecksum = mark?.RelayFiles,
            FileBytes = parts.Sum(part => JsonClipper.FullLength(part.Url)),
            SentAfter = mark?.SentAfter,
            Selection = kind == MessageKind.Prompt && !isCompaction ? new(info.Agent, model) : default,
            IsCompaction = isCompaction,

            // A message's parts are stored a moment after the message itself.
            Completed = parts.Count > 0,
        };
    }

    private static MessageKind KindOfUserMessage(List<PartWire> parts)
    {
        var forModel = parts.FindAll(part => !part.Ignored);
        if (forModel.Count == 0)
            return MessageKind.Notice;
        var isFromOpenCode = forModel.TrueForAll(part => part.Synthetic || part is { Type: "compaction", Auto: true });
        return isFromOpenCode ? MessageKind.Note : MessageKind.Prompt;
    }

    private static Message ToReply(MessageWire message)
    {
        var (info, parts) = (message.Info, message.Parts);
        var spans = parts.Select(part => part.State?.Time ?? part.Time);
        var isSummary = info.Summary.ValueKind == JsonValueKind.True;
        var model = info is { ProviderID: { } provider, ModelID: { } id } ? new ModelRef(provider, id, info.Variant) : null;
        var ending = EndingOf(message);
        return new(info.Id, MessageKind.Reply, Time(info.Time.Created), [.. parts.SelectMany(ToParts)])
        {
            PromptId = info.ParentID,
            WrittenBy = model,
            Selection = isSummary || IsMadeWithoutModel(message) ? default : new(info.Agent, model),
            IsCompaction = isSummary,
            Completed = info.Time.Completed is not null || info.Error is not null,
            Ending = ending,
            Halts = info.Error is not null || ending?.Kind == EndingKind.Aborted,
            Touched = Time(spans.Select(span => span?.End ?? span?.Start ?? 0).Append(info.Time.Completed ?? info.Time.Created).Max()),
            Usage = info.Tokens?.ToUsage(info.Cost) ?? default,
            RecordsFiles = parts.Exists(part => part is { Type: "step-start", Snapshot.Length: > 0 }),
            ChangedFiles = [.. parts.Where(part => part.Type == "patch").SelectMany(part => part.Files ?? []).Select(file => Relative(file, info.Path?.Root))],
        };
    }

    private static Ending? EndingOf(MessageWire reply)
    {
        if (reply.Info.Error is { } error)
            return error.IsAbort() ? new(EndingKind.Aborted) : new(EndingKind.Failed, error.Reason());
        if (reply.Info.Time.Completed is null)
            return null;
        if (!IsMadeWithoutModel(reply))
            return Ending.OfFinish(reply.Info.Finish);
        if (reply.Info.Finish is null)
            return new(EndingKind.Finished, "this was a shell command typed at the machine, which the agent does not answer");
        return reply.Parts[0].State?.Error == "Cancelled" ? new(EndingKind.Aborted) : null;
    }

    /// <summary>A shell command typed in the TUI, and a command's subtask, are stored as a reply with only that call in it.</summary>
    private static bool IsMadeWithoutModel(MessageWire reply) => reply.Parts is [{ Type: "tool" }];

    private static IEnumerable<Part> ToParts(PartWire part) => part switch
    {
        { Type: "text", Synthetic: false, Ignored: false } => [new TextPart(part.Id, part.Text ?? "")],
        { Type: "subtask" } => [new TextPart(part.Id, part.Prompt ?? "")],
        { Type: "file" } => [new Attachment(part.Filename ?? "file", part.Mime ?? "")],
        { Type: "tool", State: { } state } => WithAttachments(part.ToToolCall(state), state.Attachments ?? []),
        _ => [],
    };

    private static IEnumerable<Part> WithAttachments(ToolPart call, List<FileWire> files) =>
        [call, .. files.Select((file, index) => AttachmentOf(call, index, file.Filename, file.Mime))];

    private static bool IsRefusal(string error) => Refusals.Any(words => error.Contains(words, StringComparison.Ordinal));

    private static string Relative(string file, string? root) =>
        root is not null && file.StartsWith(root + "/", StringComparison.Ordinal) ? file[(root.Length + 1)..] : file;

    private static ToolCallRef? ToOrigin(ToolRefWire? tool) => tool is null ? null : new(tool.MessageID, tool.CallID);

    private static Question ToQuestion(QuestionWire question) =>
        new(question.Question, [.. (question.Options ?? []).Select(option => new Choice(option.Label, option.Description))], question.Multiple, question.Custom);
}
