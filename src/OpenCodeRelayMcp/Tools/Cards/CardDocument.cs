using System.Text.RegularExpressions;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>
/// The files of <c>Card/</c> as one HTML document, because a host lets a card load nothing. The modules follow each other in one
/// script, so their top-level names must differ. Lines are trimmed, so no string may span two.
/// </summary>
internal static partial class CardDocument
{
    public static string Html { get; } =
        $"""
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>OpenCode Relay</title>
        <style>{string.Join('\n', LinesOf("card.css"))}</style>
        <main></main>
        <script type="module">{string.Join('\n', WithImports("main.js", []))}</script>
        </html>
        """;

    private static IEnumerable<string> WithImports(string module, HashSet<string> included) =>
        included.Add(module) ? LinesOf(module).SelectMany(line => Resolve(line, included)) : [];

    private static IEnumerable<string> Resolve(string line, HashSet<string> included) =>
        Import().Match(line) is { Success: true } import ? WithImports(import.Groups[1].Value, included) : [Export().Replace(line, "")];

    private static IEnumerable<string> LinesOf(string file)
    {
        using var reader = new StreamReader(typeof(CardDocument).Assembly.GetManifestResourceStream(file) ?? throw new FileNotFoundException(file));
        return reader.ReadToEnd().Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Where(line => !Comment().IsMatch(line));
    }

    [GeneratedRegex("""^import .* from "\./(.+)";$""")]
    private static partial Regex Import();

    [GeneratedRegex("^export ")]
    private static partial Regex Export();

    /// <summary>A whole line of it.</summary>
    [GeneratedRegex(@"^(//.*|/\*\*|/\*((?!\*/).)*\*/|\*/|\* [^{].*)$")]
    private static partial Regex Comment();
}
