using OpenCode.Client;
using OpenCodeRelayMcp.Sessions;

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
            var isInUnfinishedTurn = excerpt.Open.UnfinishedTurn?.Holds(message.Id) == true;
            var style = new Style(IsLive: message.Id == live, isInUnfinishedTurn, withToolDetail);
            var block = Of(message, previous: messages.ElementAtOrDefault(index - 1), style)
                .OfType<string>()
                .Where(line => line.Length > 0)
                .ToList();
            if (block.Count > 0 && lines.Count > 0)
                lines.Add("");
            lines.AddRange(block);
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

    private static IEnumerable<string?> Of(Message message, Message? previous, Style style)
    {
        var time = Lines.Clock(message.Created);
        return message switch
        {
            { Kind: MessageKind.End } when message.Ending == previous?.Ending => [],
            { Kind: MessageKind.End } => [Describe(message.Ending)],
            { IsCompaction: true, Kind: MessageKind.Reply } when style.WithToolDetail => [$"[summary {time}]", message.Text],
            { IsCompaction: true, Kind: MessageKind.Reply } => [Describe(message.Ending)],
            { IsCompaction: true } => [$"[compaction {time}]", Describe(message.Ending)],
            { MovedTo: { } folder } => [$"[moved to {folder.OneLine()} {time}]"],
            { Kind: MessageKind.Note or MessageKind.Notice, Parts: [] } => [],
            _ => [$"[{Speaker(message)} {time}]", .. message.Parts.SelectMany(part => Of(part, style)), HowItEnded(message, style)],
        };
    }

    private static string Speaker(Message message) => message.Kind switch
    {
        MessageKind.Prompt => "user",
        MessageKind.Reply => "assistant",
        _ => "note",
    };

    private static string? HowItEnded(Message message, Style style)
    {
        if (message is not { Kind: MessageKind.Reply, Completed: false })
            return Describe(message.Ending);
        if (style.IsLive)
            return "(in progress)";
        return style.IsInUnfinishedTurn ? "(unfinished, and not running here)" : "(broke off)";
    }

    private static IEnumerable<string?> Of(Part part, Style style) => part switch
    {
        TextPart text => [text.Text],
        Attachment file => [$"> attachment {file.Name.OneLine(120)} ({file.MediaType.OneLine(60)})"],
        ToolPart tool when style.WithToolDetail => InFull(tool, style.IsLive),
        ToolPart tool => [InBrief(tool, style.IsLive)],
        _ => [],
    };

    private static IEnumerable<string> InFull(ToolPart tool, bool isLive)
    {
        yield return $"> {tool.Name.OneLine()} ({Status(tool, isLive)})";
        yield return "input: " + tool.Input;
        if (tool.Output.Length > 0)
            yield return "output:";
        yield return tool.Output;
    }

    private static string InBrief(ToolPart tool, bool isLive)
    {
        var status = Status(tool, isLive);
        if (tool.Status == ToolStatus.Failed)
            status += $": {tool.Output.OneLine(160)}";
        return $"> {tool.Name.OneLine()}: {tool.Subject.OneLine(160)} ({status})";
    }

    private static string? Describe(Ending? ending) => ending switch
    {
        { Kind: EndingKind.Aborted } => "(aborted)",
        { Kind: EndingKind.Failed } => $"(failed: {ending.Reason?.OneLine(1200)})",
        { Reason: { } reason } => $"({reason})",
        _ => null,
    };

    private readonly record struct Style(bool IsLive, bool IsInUnfinishedTurn, bool WithToolDetail);
}
