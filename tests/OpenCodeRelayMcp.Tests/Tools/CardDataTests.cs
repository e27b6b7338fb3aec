using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Cards;

namespace OpenCodeRelayMcp.Tests.Tools;

public class CardDataTests
{
    private static readonly string[] MarkdownPieces =
        ["<script>", "<a href=x>", "[", "](javascript:x)", "![", "*", "**", "`", "```\n", "> ", "- ", "1. ", "\n", "\n\n", "|", "| - |\n", "# ", "&lt;", "<http://x>", "[x]: y\n", "~~", "a", " "];

    [Fact]
    public void Any_Markdown_becomes_only_known_tags_with_no_attribute_but_a_number()
    {
        string[] known = ["p", "heading", "blockquote", "ul", "ol", "li", "hr", "table", "tr", "th", "td", "del", "strong", "em", "span", "small", "code", "pre"];
        var texts = Gen.Int[0, MarkdownPieces.Length - 1].Array[0, 80].Select(picks => string.Concat(picks.Select(pick => MarkdownPieces[pick])));
        Seeded.Check(texts, text => Assert.All(MarkdownTree.Of(text), Check));

        void Check(JsonNode node)
        {
            if (node is not JsonObject element)
                return;
            Assert.Contains((string)element["tag"], known);
            Assert.Empty(element.Select(field => field.Key).Except(["tag", "children", "start"]));
            Assert.All(element["children"].AsArray(), Check);
        }
    }

    [Theory]
    [InlineData("> ")]
    [InlineData("- ")]
    [InlineData("[")]
    [InlineData("*a ")]
    [InlineData("|")]
    [InlineData("![a](")]
    public void Markdown_that_is_nested_without_end_keeps_its_words(string piece)
    {
        var tree = MarkdownTree.Of(string.Concat(Enumerable.Repeat(piece, 2_000)) + "deepest");

        Assert.Contains("deepest", JsonNode.Parse(new JsonObject { ["steps"] = tree }.ToJsonString()).ToJsonString());
    }

    [Fact]
    public void A_turn_of_a_thousand_steps_fits_with_its_start_its_end_its_files_and_its_whole_cost()
    {
        var steps = Enumerable.Range(0, 1_000).Select(index => new
        {
            id = $"msg_{index}",
            role = index == 0 ? "user" : "assistant",
            text = new string('é', 2_000),
            files = new[] { $"file{index % 7}" },
            usage = new { inputTokens = 10, outputTokens = 1, cost = 0.5 },
        });
        var kept = Fit(new { steps })["steps"].AsArray();

        Assert.Equal(("msg_0", "msg_999"), ((string)kept[0]["id"], (string)kept[^1]["id"]));
        Assert.Equal((500, 1_000), (kept.Sum(step => (double)step["usage"]["cost"]), kept.Sum(step => (int?)step["count"] ?? 1)));
        Assert.Equal(7, kept.SelectMany(step => step["files"].AsArray()).Select(file => (string)file).Distinct().Count());
    }

    [Theory]
    [InlineData("change", true)]
    [InlineData("subject", false)]
    public void A_request_whose_command_does_not_fit_gets_no_proof(string longField, bool canBeAllowed)
    {
        var request = new Dictionary<string, string> { ["id"] = "per_1", ["kind"] = "permission", [longField] = new('x', 500_000) };
        var shown = Fit(new { instance = "shop", requests = new[] { request } })["requests"][0];

        Assert.Equal(500_000, ((string)shown[longField]).Length + (int)shown[$"{longField}Cut"]);
        Assert.Equal((canBeAllowed, !canBeAllowed), (shown["proof"] is not null, shown["isPartial"] is not null));
    }

    [Fact]
    public void The_pages_of_a_diff_among_thousands_add_up_to_it_and_stop_when_it_has_changed()
    {
        var hunks = string.Concat(Enumerable.Range(0, 5_000).Select(line => $"+line {line} 😀\n"));
        var page = Fit(Changes(hunks, others: 3_000))["diffs"][0];
        var (text, lastSeen) = ((string)page["hunks"], "");
        while ((string)page["more"] is { } seen)
        {
            page = Fit(Changes(hunks, others: 1), lastSeen = seen)["diffs"].AsArray().Single();
            text += (string)page["hunks"];
        }

        Assert.Equal(hunks, text);
        Assert.Empty(Fit(Changes("+first\n" + hunks, others: 1), lastSeen)["diffs"].AsArray());

        static object Changes(string hunks, int others) =>
            new { diffs = Enumerable.Range(0, others + 1).Select(index => new { path = $"file{index}", hunks = index == 0 ? hunks : hunks[..2_000] }) };
    }

    private static JsonObject Fit(object data, string seen = null)
    {
        var given = JsonSerializer.SerializeToElement(new { instance = "shop", card = true, seen }).EnumerateObject().ToDictionary(field => field.Name, field => field.Value);
        var arguments = new ToolArguments(ToolSpecs.Read, given, CardArguments.All);
        var fitted = CardData.Of(JsonSerializer.SerializeToNode(data).AsObject(), arguments, new Proofs(new byte[32]), default);
        Assert.InRange(fitted.ToJsonString().Length, 1, 199_999);
        return fitted;
    }
}
