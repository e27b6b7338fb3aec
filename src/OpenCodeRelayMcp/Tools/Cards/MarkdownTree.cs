using System.Globalization;
using System.Text.Json.Nodes;
using Markdig;
using Markdig.Extensions.EmphasisExtras;
using Markdig.Extensions.Tables;
using Markdig.Extensions.TaskLists;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>
/// An agent's Markdown as a tree of tags and text, from which the card makes elements. No HTML is written or read on the way,
/// and a link or a picture becomes its words and its address.
/// </summary>
internal static class MarkdownTree
{
    /// <summary>Some texts take the parser time that grows with the square of their length.</summary>
    private const int LongestParsed = 50_000;

    /// <summary>JSON readers refuse more than 64 levels, and each of these takes two.</summary>
    private const int Deepest = 20;

    private static readonly MarkdownPipeline Pipeline = new MarkdownPipelineBuilder()
        .DisableHtml().UsePipeTables().UseTaskLists().UseEmphasisExtras(EmphasisExtraOptions.Strikethrough).Build();

    public static JsonArray Of(string text)
    {
        try
        {
            if (text.Length <= LongestParsed)
                return Children(Markdown.Parse(text, Pipeline), depth: 0);
        }
        catch (ArgumentException)
        {
            // Nested too deeply, for the parser or for us.
        }

        return new(Element("p", new(text)));
    }

    private static JsonObject Element(string tag, JsonArray children) => new() { ["tag"] = tag, ["children"] = children };

    private static JsonArray Children(MarkdownObject parent, int depth)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(depth, Deepest);
        IEnumerable<MarkdownObject> children = parent switch
        {
            ContainerBlock blocks => blocks,
            ContainerInline inlines => inlines,
            LeafBlock { Inline: { } inlines } => inlines,
            _ => [],
        };
        return new([.. children.SelectMany(child => Convert(child, depth + 1))]);
    }

    private static IEnumerable<JsonNode> Convert(MarkdownObject node, int depth) => node switch
    {
        LiteralInline literal => [literal.Content.ToString()],
        LineBreakInline => ["\n"],
        HtmlEntityInline entity => [entity.Transcoded.ToString()],
        AutolinkInline link => [link.Url],
        TaskList task => [task.Checked ? "☑" : "☐"],
        CodeInline code => [Element("code", new(code.Content))],
        CodeBlock code => [Element("pre", new(code.Lines.ToString()))],
        LinkInline link => [Element("span", Children(link, depth)), Element("small", new($" ({(link.IsImage ? "picture at " : "")}{link.Url})"))],
        DelimiterInline unmatched => [unmatched.ToLiteral(), Element("span", Children(unmatched, depth))],
        ListBlock { IsOrdered: true } list => [Numbered(list, depth)],
        LinkReferenceDefinitionGroup => [],
        _ => [Element(TagOf(node), Children(node, depth))],
    };

    private static JsonObject Numbered(ListBlock list, int depth)
    {
        var element = Element("ol", Children(list, depth));
        element["start"] = int.TryParse(list.OrderedStart, CultureInfo.InvariantCulture, out var start) ? start : 1;
        return element;
    }

    private static string TagOf(MarkdownObject node) => node switch
    {
        ParagraphBlock => "p",
        HeadingBlock => "heading",
        QuoteBlock => "blockquote",
        ListBlock => "ul",
        ListItemBlock => "li",
        ThematicBreakBlock => "hr",
        Table => "table",
        TableRow => "tr",
        TableCell { Parent: TableRow { IsHeader: true } } => "th",
        TableCell => "td",
        EmphasisInline { DelimiterChar: '~' } => "del",
        EmphasisInline { DelimiterCount: 2 } => "strong",
        EmphasisInline => "em",
        _ => "span",
    };
}
