using System.Text.RegularExpressions;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>
/// The files of <c>Card/</c> as one HTML document, because a host lets a card load nothing. The modules follow each other in one
/// script, so their top-level names must differ. Comments and indents are dropped, so no string may span two lines or look like a comment.
/// </summary>
internal static partial class CardDocument
{
    public static string ForChat => field ??= Compose("chat-main.js", "card.css");

    public static string ForPage => field ??= Compose("page-main.js", "card.css", "page.css");

    private static string Compose(string main, params string[] styles) =>
        $"""
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>OpenCode Relay</title>
        <link rel="icon" href="data:,">
        <style>{SpareInStyle().Replace(string.Concat(styles.SelectMany(LinesOf)), "")}</style>
        <main></main>
        <script type="module">{string.Join('\n', WithImports(main, []))}</script>
        </html>
        """;

    private static IEnumerable<string> WithImports(string module, HashSet<string> included) =>
        included.Add(module) ? LinesOf(module).SelectMany(line => Resolve(line, included)) : [];

    private static IEnumerable<string> Resolve(string line, HashSet<string> included) =>
        Import().Match(line) is { Success: true } import ? WithImports(import.Groups[1].Value, included) : [SpareInScript().Replace(line, "")];

    private static string[] LinesOf(string file)
    {
        using var reader = new StreamReader(typeof(CardDocument).Assembly.GetManifestResourceStream(file) ?? throw new FileNotFoundException(file));
        return Comment().Replace(reader.ReadToEnd(), "").Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
    }

    [GeneratedRegex("""^import .* from "\.\.?/(.+)";$""")]
    private static partial Regex Import();

    /// <summary>The word that exports, and any space beside punctuation where the line has no quote or slash on one side, and so no string.</summary>
    [GeneratedRegex("""^export |(?:(?<=[=,:?{}()&|<>]) | (?=[=?:{}()&|<>]))(?:(?<=^[^"'`/]*)|(?=[^"'`/]*$))""")]
    private static partial Regex SpareInScript();

    [GeneratedRegex(@"^ *//.*|/\*[\s\S]*?\*/ ?", RegexOptions.Multiline)]
    private static partial Regex Comment();

    [GeneratedRegex("(?<=[:;,{]) | (?=[{}])")]
    private static partial Regex SpareInStyle();
}
