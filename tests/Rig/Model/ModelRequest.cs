using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Rig;

/// <summary>One time that OpenCode asked the model for a reply.</summary>
public sealed class ModelRequest
{
    private readonly TaskCompletionSource _hungUp = new(TaskCreationOptions.RunContinuationsAsynchronously);

    internal ModelRequest(string body)
    {

        // Every request repeats all of a session's pictures, and each request is kept.
        Body = Regex.Replace(body, "(?<=;base64,)[A-Za-z0-9+/=]{10000,}", "");
        var json = JsonNode.Parse(body)!;
        Model = (string)json["model"]!;
        Tools = [.. (json["tools"]?.AsArray() ?? []).Select(tool => (string)tool!["function"]!["name"]!)];

        var messages = json["messages"]!.AsArray().Select(message => (Role: (string)message!["role"]!, Text: TextOf(message))).ToList();
        var last = messages.FindLastIndex(message => message is ("user", not ""));
        Prompt = last < 0 ? "" : messages[last].Text;
        Files = last < 0 ? [] : [.. FilesOf(json["messages"]![last]!)];
        StepIndex = messages.Skip(last + 1).Count(message => message.Role == "assistant");
        ToolResults = [.. messages.Skip(last + 1).Where(message => message.Role == "tool").Select(message => message.Text)];
    }

    /// <summary>From <see cref="Stopwatch.GetTimestamp"/>, when the request had arrived.</summary>
    public long Timestamp { get; } = Stopwatch.GetTimestamp();

    public string Body { get; }

    /// <summary>Without the provider: "one" or "two".</summary>
    public string Model { get; }

    /// <summary>The last user message, less the reminders that OpenCode adds by itself.</summary>
    public string Prompt { get; }

    /// <summary>The pictures and PDFs in that message. An attached text is part of <see cref="Prompt"/>.</summary>
    public IReadOnlyList<(string MediaType, byte[] Bytes)> Files { get; }

    /// <summary>How many replies the model has already given to that message.</summary>
    public int StepIndex { get; }

    /// <summary>The names of the tools on offer.</summary>
    public IReadOnlyList<string> Tools { get; }

    /// <summary>What the tools called since that message returned.</summary>
    public IReadOnlyList<string> ToolResults { get; }

    /// <summary>Whether OpenCode closed the connection before the reply was complete.</summary>
    public bool HasHungUp => _hungUp.Task.IsCompleted;

    /// <summary>A request for a title or a summary, not a part of a turn.</summary>
    internal bool IsHousekeeping => Tools.Count == 0 || IsV2Compaction;

    /// <summary>Unlike 1.x, 2.x offers its tools when it compacts, so only the wording tells.</summary>
    internal bool IsV2Compaction => Prompt.Contains("You MUST use this format for your response", StringComparison.Ordinal);

    public Task HungUpAsync(TimeSpan? within = null) => Wait.For(_hungUp.Task, "OpenCode to hang up on the model", within);

    internal void NoteHangUp() => _hungUp.TrySetResult();

    private static IEnumerable<(string, byte[])> FilesOf(JsonNode message) => (message["content"] as JsonArray ?? [])
        .Select(part => (string?)(part!["image_url"]?["url"] ?? part["file"]?["file_data"]))
        .OfType<string>()
        .Select(url => url["data:".Length..].Split(";base64,"))
        .Select(halves => (halves[0], Convert.FromBase64String(halves[1])));

    private static string TextOf(JsonNode message)
    {
        var content = message["content"];
        var text = content is JsonArray parts ? string.Join('\n', parts.Select(part => (string?)part!["text"])) : (string?)content ?? "";
        return Regex.Replace(text, "<system-reminder>(?!\nThe user sent the following).*?</system-reminder>", "", RegexOptions.Singleline).Trim();
    }
}
