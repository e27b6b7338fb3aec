using System.Text;
using System.Text.Json;
using OpenCode.Client.Diffs;
using OpenCode.Client.Http;
using static OpenCode.Client.Http.WireValues;

namespace OpenCode.Client.V2;

internal static class V2Mapping
{
    public static Session ToSession(this SessionWire session) => new(session.Id, session.Title ?? "", Time(session.Time.Updated))
    {
        Created = Time(session.Time.Created),
        ParentId = session.ParentID,
        Directory = session.Location?.Directory,
        Selection = new(session.Agent, session.Model?.ToModel()),
        UndoneFrom = session.Revert?.MessageID,
        Usage = session.Tokens?.ToUsage(session.Cost),
    };

    public static Message ToMessage(this MessageWire wire)
    {
        var message = new Message(wire.Id, MessageKind.Notice, Time(wire.Time.Created), []) { Usage = wire.Tokens?.ToUsage(wire.Cost) ?? default };
        return wire.Type switch
        {
            "user" => message with
            {
                Kind = MessageKind.Prompt,
                Mark = wire.Metadata?.RelayMark,
                FilesChecksum = wire.Metadata?.RelayFiles,
                FileBytes = (wire.Files ?? []).Sum(file => JsonClipper.FullLength(file.Data)),
                SentAfter = wire.Metadata?.SentAfter,
                WasQueued = wire.Metadata?.RelayQueued == true,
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
            "location-switched" => message with { MovedTo = wire.Location?.Directory },
            "synthetic" => message with { Kind = MessageKind.Note },
            "shell" => message with { Parts = [new TextPart(wire.Id, $"the user ran: {wire.Command}")] },
            _ => message,
        };
    }

    public static HeldPrompt ToHeldPrompt(this HeldWire item) => new(
        item.Id, item.Payload?.Text ?? "", item.Delivery == "queue" ? Placement.Queue : Placement.Steer, item.Payload?.Metadata?.RelayMark)
    {
        FileNames = [.. (item.Payload?.Files ?? []).Select(file => file.Name ?? "file")],
        FilesChecksum = item.Payload?.Metadata?.RelayFiles,
    };

    public static ModelEntry ToEntry(this ModelWire model)
    {
        var inputs = model.Capabilities?.Input ?? [];
        return new(new(model.ProviderID, model.Id), inputs.Contains("image"), inputs.Contains("pdf"));
    }

    public static CommandSetup ToSetup(this CommandConfigWire? command)
    {
        var named = command?.Model ?? default;
        var model = (named.Field("providerID").AsText(), named.Field("model").AsText()) is ({ } provider, { } id) ? new ModelRef(provider, id) : null;
        return new(new(command?.Agent, model), DropsFiles: false);
    }

    /// <summary>OpenCode goes by a file's first bytes, and would take a text that begins "BMW" for a bitmap. A byte order mark prevents that.</summary>
    public static FileBody ToBody(this PromptFile file)
    {
        var start = file.Bytes.Span;
        var isMistaken = file.Kind == FileKind.Text && (start.StartsWith("BM"u8) || start.StartsWith("GIF8"u8) || (start.Length > 4 && start[4..].StartsWith("ftyp"u8)));
        return new(new(file.MediaType, isMistaken ? (byte[])[.. Encoding.UTF8.Preamble, .. start] : file.Bytes), file.Name);
    }

    /// <summary>Text has no id in this dialect; events count the texts of a message instead.</summary>
    public static string TextId(string messageId, int ordinal) => $"{messageId}/{ordinal}";

    public static string Reason(this FailureWire failure) => ErrorWire.Tidy(failure.Message) ?? failure.Type;

    /// <summary>A reply that had begun is completed with its error while the next attempt waits.</summary>
    public static Retry? ToRetry(this MessageWire wire)
    {
        var hasSucceeded = wire.Time.Completed is not null && wire.Error is null;
        if (wire.Retry is not { } retry || hasSucceeded)
            return null;
        return new(retry.Error.Reason(), (int)retry.Attempt, Time(retry.At));
    }

    public static Request ToRequest(this PermissionWire asked) => new PermissionRequest(asked.Id, asked.SessionID, asked.Action, asked.Resources, asked.Save ?? [])
    {
        Origin = asked.Source is { MessageID: { } message, Id: { } call } ? new(message, call) : null,
        Change = ToProposedChange(asked.Metadata.Field("files")),
    };

    public static AgentEntry ToAgent(this AgentWire agent) => new(
        agent.Id,
        agent.Description,
        CanLead: !agent.Hidden && agent.Mode != "subagent",
        agent.Model?.ToModel(),
        [.. (agent.Permissions ?? []).Select(rule => new PermissionRule(rule.Action, rule.Resource, rule.Effect == "allow"))]);

    public static FileChange ToChange(this DiffWire diff) =>
        FileChange.OfGitPatch(diff.File, diff.Status, diff.Additions, diff.Deletions, diff.Patch);

    public static IEnumerable<OutputWire> Files(this ContentWire call) => (call.State?.Content ?? []).Where(piece => piece.Type == "file");

    private static Message AsReply(Message message, MessageWire wire)
    {
        var content = wire.Content ?? [];
        List<Part> parts = [];
        var textNumber = 0;
        foreach (var item in content)
        {
            if (item.Type == "text")
                parts.Add(new TextPart(TextId(wire.Id, textNumber++), item.Text ?? ""));
            else
                parts.AddRange(ToToolParts(item));
        }

        var times = content.Select(item => item.Time).Append(wire.Time).Select(time => time?.Completed ?? time?.Created ?? 0);
        return message with
        {
            Kind = MessageKind.Reply,
            Parts = parts,
            WrittenBy = wire.Model?.ToModel(),

            // A reply that a crash left open is given a time of completion, and nothing else, at the next prompt.
            Completed = wire.Time.Completed is not null && (wire.Finish is not null || wire.Error is not null),
            Ending = wire switch
            {
                // A refused tool call and a shutdown also count as aborted; a real abort leaves an idle entry.
                { Time.Completed: null } or { Error.Type: "aborted" } => null,
                { Error: { } error } => new(EndingKind.Failed, error.Reason()),
                _ => Ending.OfFinish(wire.Finish),
            },
            Halts = wire.Error?.Type == "aborted",
            Touched = Time(times.Append(wire.Retry?.At ?? 0).Max()),
            RecordsFiles = wire.Snapshot?.Start is not null,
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
        var call = ToolCall(id, item.Name ?? "tool", status, state.Input, output);
        return [call, .. item.Files().Select((file, index) => AttachmentOf(call, index, file.Name, file.Mime))];
    }

    // A refusal without a reason has the same type as an abort, and differs only in its sentence.
    private static bool IsRefusal(FailureWire? error) => error is not null && (error.Type == "permission.rejected"
        || error.Message.Contains("user declined", StringComparison.Ordinal) || error.Message.Contains("user dismissed", StringComparison.Ordinal));

    private static string? ToProposedChange(JsonElement files)
    {
        if (files.ValueKind != JsonValueKind.Array)
            return null;
        var patches = files.EnumerateArray().Select(file => file.Field("patch").AsText()).OfType<string>().Select(UnifiedDiff.WithoutBanners).ToList();
        return patches.Count > 0 ? string.Join('\n', patches) : null;
    }
}
