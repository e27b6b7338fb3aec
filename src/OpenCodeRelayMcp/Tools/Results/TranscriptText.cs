using OpenCode.Client;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Messages as text. It holds no ages, so that a cursor finds the same text later.</summary>
internal static class TranscriptText
{
    public static string Of(Excerpt excerpt, bool withToolDetail)
    {
        var messages = excerpt.Window.Messages;
        var live = LiveMessageId(excerpt.Open);

        // Joined once, since one line can be megabytes long.
        List<string> lines = [];
        for (var index = 0; index < messages.Count; index++)
        {
            var message = messages[index];
            var unfinished = excerpt.Open.LooseEnd?.Holds(message.Id) == true ? "(unfinished, and not running here)" : "(broke off)";
            var block = Of(message, messages.ElementAtOrDefault(index - 1), message.Id == live, unfinished, withToolDetail).OfType<string>().Where(line => line.Length > 0).ToList();
            lines.AddRange(block.Count > 0 && lines.Count > 0 ? block.Prepend("") : block);
        }

        if (withToolDetail)
            lines.AddRange(excerpt.Open.Work.Requests.OfType<PermissionRequest>().SelectMany(ProposedChange));
        return lines.Count == 0 ? "(no messages)" : string.Join('\n', lines);
    }

    /// <summary>Only the newest reply of a busy session can be at work. Any other unfinished one is a leftover.</summary>
    public static string? LiveMessageId(OpenSession open) =>
        open.Work.IsBusy ? open.NewestPage.Messages.FirstOrDefault(message => message.Kind == MessageKind.Reply)?.Id : null;

    public static string Status(ToolPart tool, bool isLive) => tool.Status switch
    {
        ToolStatus.Running => isLive ? "running" : "never finished",
        ToolStatus.Done => "done",
        ToolStatus.Refused => "rejected",
        _ => "failed",
    };

    private static IEnumerable<string> ProposedChange(PermissionRequest request) =>
        request.Change is { } change ? ["", $"[the change that request {request.Id.OneLine()} asks to make]", change] : [];

    private static IEnumerable<string?> Of(Message message, Message? previous, bool isLive, string unfinished, bool withToolDetail)
    {
        var time = Lines.Clock(message.Created);
        return message switch
        {
            { Kind: MessageKind.End } => message.Ending == previous?.Ending ? [] : [Describe(message.Ending)],
            { IsCompaction: true, Kind: MessageKind.Reply } => withToolDetail ? [$"[summary {time}]", message.Text] : [Describe(message.Ending)],
            { IsCompaction: true } => [$"[compaction {time}]", Describe(message.Ending)],
            { MovedTo: { } folder } => [$"[moved to {folder.OneLine()} {time}]"],
            { Kind: MessageKind.Note or MessageKind.Notice, Parts: [] } => [],
            _ =>
            [
                $"[{message.Kind switch { MessageKind.Prompt => "user", MessageKind.Reply => "assistant", _ => "note" }} {time}]",
                .. message.Parts.SelectMany(part => Of(part, isLive, withToolDetail)),
                message is { Kind: MessageKind.Reply, Completed: false } ? (isLive ? "(in progress)" : unfinished) : Describe(message.Ending),
            ],
        };
    }

    private static IEnumerable<string?> Of(Part part, bool isLive, bool withToolDetail) => part switch
    {
        TextPart text => [text.Text],
        Attachment file => [$"> attachment {file.Name.OneLine(120)} ({file.MediaType.OneLine(60)})"],
        ToolPart tool when withToolDetail => [$"> {tool.Name.OneLine()} ({Status(tool, isLive)})", "input: " + tool.Input, tool.Output.Length > 0 ? "output:" : null, tool.Output],
        ToolPart tool => [$"> {tool.Name.OneLine()}: {tool.Subject.OneLine(160)} ({Status(tool, isLive)}{(tool.Status == ToolStatus.Failed ? $": {tool.Output.OneLine(160)}" : "")})"],
        _ => [],
    };

    private static string? Describe(Ending? ending) => ending switch
    {
        { Kind: EndingKind.Aborted } => "(aborted)",
        { Kind: EndingKind.Failed } => $"(failed: {ending.Reason?.OneLine(1200)})",
        { Reason: { } reason } => $"({reason})",
        _ => null,
    };
}
