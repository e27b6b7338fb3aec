using System.Text.RegularExpressions;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>
/// The files of <c>Card/</c> as one HTML document, because a host lets a card load nothing. The modules follow each other in one
/// script, so their top-level names must differ. Comments and spaces are dropped and private names shortened. So a comment has its line
/// to itself, and no string may span two lines or look like a comment or a private name.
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
        <script type="module">{ScriptOf(main)}</script>
        </html>
        """;

    private static string ScriptOf(string main)
    {
        var script = SpareBreak().Replace(string.Join('\n', WithImports(main, [])), "");
        var commonestFirst = PrivateName().Matches(script).CountBy(name => name.Value).OrderByDescending(name => name.Value).Select(name => name.Key).ToList();
        return PrivateName().Replace(script, name => ShortName(commonestFirst.IndexOf(name.Value)));

        // #a to #z, then #a1 and so on.
        static string ShortName(int rank) => $"#{(char)('a' + (rank % 26))}{rank / 26:#}";
    }

    private static IEnumerable<string> WithImports(string module, HashSet<string> included) =>
        included.Add(module) ? LinesOf(module).SelectMany(line => Resolve(line, included)) : [];

    private static IEnumerable<string> Resolve(string line, HashSet<string> included) =>
        Import().Match(line) is { Success: true } import ? WithImports(import.Groups[1].Value, included) : [SpareInScript().Replace(line, "$1")];

    private static string[] LinesOf(string file)
    {
        using var reader = new StreamReader(typeof(CardDocument).Assembly.GetManifestResourceStream(file) ?? throw new FileNotFoundException(file));
        return Comment().Replace(reader.ReadToEnd(), "").Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
    }

    [GeneratedRegex("""^import .* from "\.\.?/(.+)";$""")]
    private static partial Regex Import();

    /// <summary>
    /// The word that exports, and any space beside punctuation. The group is what must stay as it is: a string, all between a line's
    /// first and last backtick, and all after a slash, which may begin a pattern.
    /// </summary>
    [GeneratedRegex("""("(?:\\.|[^"\\])*"|`.*`|[/'].*)|^export |(?<=[=,:;?{}()\[\]&|<>"`]) | (?=[=?:{}()\[\]&|<>"`])""")]
    private static partial Regex SpareInScript();

    /// <summary>A line break after punctuation that ends or opens something, and the punctuation itself before a line that closes something.</summary>
    [GeneratedRegex(@"[;,]\n(?=[})\]])|(?<=[;,{(\[}])\n")]
    private static partial Regex SpareBreak();

    [GeneratedRegex("#[a-z][A-Za-z]+")]
    private static partial Regex PrivateName();

    [GeneratedRegex(@"^ *//.*|/\*[\s\S]*?\*/ ?", RegexOptions.Multiline)]
    private static partial Regex Comment();

    [GeneratedRegex("(?<=[:;,{]) | (?=[{}])|;(?= })")]
    private static partial Regex SpareInStyle();
}
