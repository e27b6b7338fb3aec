using System.Text.Json.Nodes;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>
/// Copies a result's fields at one level of brevity. Nothing is left out in silence: beside a text or a list named
/// <c>x</c> that is cut, <c>xCut</c> says by how much.
/// </summary>
/// <param name="room">The longest text. Every other limit follows from it.</param>
/// <param name="seen">Where the card has got to in a diff, if it is paging through one.</param>
internal sealed class Abridger(int room, Proofs? proofs, string? seen)
{
    /// <summary>No name, id or cursor is longer.</summary>
    private const int NeverCut = 512;

    private const int LongestStepSubject = 300;

    /// <summary>What a person decides on is the last to be cut.</summary>
    private const int ShareOfRequests = 8;

    private static readonly string[] NotShown = ["reply", "added", "todos", "commands"];

    private int _cuts;

    public JsonObject Copy(JsonObject data) => Copy(data.Where(field => !NotShown.Contains(field.Key)).ToDictionary(), room);

    private JsonObject Copy(IDictionary<string, JsonNode?> source, int longest)
    {
        JsonObject copy = [];
        foreach (var (name, value) in source.Where(field => field.Value is not null))
        {
            copy[name] = (name, value) switch
            {
                ("steps", JsonArray steps) => Map(StepFolding.KeepLast(steps, room / 4_000), CopyStep),
                ("diffs", JsonArray diffs) => Map(Kept(copy, name, DiffPages.Of(diffs, seen, room / 12), longest), diff => Copy(diff, longest)),
                ("requests", JsonArray requests) => Map(Kept(copy, name, requests, longest), request => CopyRequest(request, source)),
                ("messages", JsonArray messages) => Map(messages.TakeLast(Math.Max(1, room / 1_000)), AsLandmark),
                ("cursor", _) => value?.DeepClone(),
                _ => CopyValue(copy, name, value, longest),
            };
        }

        return copy;
    }

    private static JsonArray Map(IEnumerable<JsonNode?> items, Func<JsonObject, JsonObject> copy) => new([.. items.OfType<JsonObject>().Select(copy)]);

    /// <summary>Enough for the page to find a message whose arrival is in doubt.</summary>
    private static JsonObject AsLandmark(JsonObject message)
    {
        var prompt = (string?)message["role"] == "user" ? $"{message["text"]}".Trim() : null;
        return new() { ["time"] = message["time"]?.DeepClone(), ["prompt"] = prompt?[..SafeText.Boundary(prompt, Math.Min(prompt.Length, NeverCut))] };
    }

    private JsonNode? CopyValue(JsonObject holder, string name, JsonNode? value, int longest) => value switch
    {
        JsonObject fields => Copy(fields, longest),
        JsonArray items => new JsonArray([.. Kept(holder, name, items, longest).Select(item => CopyValue(holder, $"{name}Text", item, longest))]),
        JsonValue leaf when leaf.TryGetValue(out string? text) => Shorten(holder, name, text, Math.Max(longest, NeverCut)),
        _ => value?.DeepClone(),
    };

    private JsonObject CopyStep(JsonObject step)
    {
        var copy = Copy(step, room);
        foreach (var tool in (copy["tools"] as JsonArray ?? []).OfType<JsonObject>())
            tool["subject"] = Shorten(tool, "subject", $"{tool["subject"]}", LongestStepSubject);
        if ((string?)copy["role"] == "assistant" && copy.Remove("text", out var text))
            copy["markdown"] = MarkdownTree.Of($"{text}");
        return copy;
    }

    /// <param name="holder">The turn or the instance that lists it.</param>
    private JsonObject CopyRequest(JsonObject request, IDictionary<string, JsonNode?> holder)
    {
        var cutsBefore = _cuts;
        var copy = Copy(request, room * ShareOfRequests);

        // A diff that is cut says so, and can be allowed. Half of a command or a question can only be rejected.
        var harmlessCuts = copy.Count(field => field.Key is "changeCut" or "inputCut");
        if (_cuts - cutsBefore > harmlessCuts)
            copy["isPartial"] = true;
        else if (proofs is not null && (string?)request["kind"] == "permission")
            copy["proof"] = proofs.Of($"{holder[holder.ContainsKey("instance") ? "instance" : "name"]}".Trim(), $"{request["id"]}");
        return copy;
    }

    private List<JsonNode?> Kept(JsonObject holder, string name, IEnumerable<JsonNode?> items, int longest)
    {
        var all = items.ToList();
        var most = Math.Min(all.Count, Math.Max(1, longest / 4));
        NoteCut(holder, name, all.Count - most);
        return all[..most];
    }

    private string Shorten(JsonObject holder, string name, string text, int longest)
    {
        var end = SafeText.Boundary(text, Math.Min(text.Length, longest));
        NoteCut(holder, name, text.Length - end);
        return text[..end];
    }

    private void NoteCut(JsonObject holder, string name, int count)
    {
        if (count == 0)
            return;
        holder[$"{name}Cut"] = count;
        _cuts++;
    }
}
