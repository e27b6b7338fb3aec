using System.Text.Json.Nodes;

namespace Rig;

/// <summary>One stretch of work as OpenCode stored it, read without any of the product's code.</summary>
/// <param name="Outcome">In the product's words.</param>
/// <param name="Prompts">The texts of its user messages.</param>
/// <param name="Files">The names of those that OpenCode recorded for undo.</param>
internal sealed record Record(string Outcome, IReadOnlyList<string> Texts, IReadOnlyList<string> Prompts, IReadOnlyList<string> Files)
{
    /// <summary>From this prompt on. OpenCode 2 marks each stretch's end; OpenCode 1 starts no second one by itself.</summary>
    public static async Task<IReadOnlyList<Record>> ReadAsync(OpenCodeServer openCode, string sessionId, string prompt)
    {
        var isV2 = OpenCodeBinaries.IsV2(openCode.Version);
        var reply = JsonNode.Parse(await openCode.Http.GetStringAsync(isV2 ? $"/api/session/{sessionId}/message?order=asc&limit=200" : $"/session/{sessionId}/message"))!;
        List<JsonNode> messages = [.. (isV2 ? reply["data"]! : reply).AsArray().OfType<JsonNode>().SkipWhile(message => !message.ToJsonString().Contains(prompt, StringComparison.Ordinal))];
        return isV2 ? [.. OfV2(messages)] : [OfV1(messages)];
    }

    private static Record OfV1(List<JsonNode> messages)
    {
        var replies = messages.FindAll(message => (string?)message["info"]!["role"] == "assistant");
        var last = replies[^1]["info"]!;
        var outcome = ((string?)last["error"]?["name"], (string?)last["finish"]) switch
        {
            ("MessageAbortedError", _) => "aborted",
            (not null, _) or (_, "content-filter" or "error") => "failed",
            _ => "finished",
        };
        var answers = replies.Where(reply => reply["info"]!["summary"] is null);
        var prompts = messages.Except(replies).SelectMany(message => TextsIn(message["parts"]));
        var files = replies.SelectMany(reply => reply["parts"]!.AsArray()).SelectMany(part => NamesIn(part!["files"]));
        return new(outcome, [.. answers.SelectMany(reply => TextsIn(reply["parts"]))], [.. prompts], [.. files]);
    }

    private static IEnumerable<Record> OfV2(List<JsonNode> messages)
    {
        List<JsonNode> stretch = [];
        foreach (var message in messages)
        {
            stretch.Add(message);
            if ((string?)message["type"] != "idle")
                continue;
            var outcome = (string?)message["outcome"] switch { "failed" => "failed", "interrupted" => "aborted", _ => "finished" };
            var prompts = stretch.Where(stored => (string?)stored["type"] == "user").Select(stored => (string)stored["text"]!);
            var files = stretch.SelectMany(stored => NamesIn(stored["snapshot"]?["files"]));
            if (stretch.Count > 1)
                yield return new(outcome, [.. stretch.SelectMany(stored => TextsIn(stored["content"]))], [.. prompts], [.. files]);
            stretch = [];
        }
    }

    private static IEnumerable<string> NamesIn(JsonNode? files) => (files?.AsArray() ?? []).Select(file => Path.GetFileName((string)file!));

    private static IEnumerable<string> TextsIn(JsonNode? parts) =>
        (parts?.AsArray() ?? []).Where(part => (string?)part!["type"] == "text").Select(part => (string)part!["text"]!).Where(text => text.Length > 0);
}
