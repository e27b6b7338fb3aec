using System.Text.RegularExpressions;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Finds what closes a file whose name does not.</summary>
internal static partial class Secrets
{
    public const string PrivateKey = "a private key";

    /// <param name="text">Of the file, or of its diff.</param>
    /// <returns>Such as "a private key"; null if it holds nothing that closes it.</returns>
    public static string? HeldBy(string path, string text)
    {
        if (KeyText().IsMatch(text))
            return PrivateKey;
        return UsuallyHarmless().IsMatch(path) && HoldsCredential(text) ? "a credential" : null;
    }

    private static bool HoldsCredential(string text) =>
        Setting().Matches(text).Concat(UrlPassword().Matches(text)).Any(found => !StandIn().IsMatch(found.Groups["value"].Value));

    /// <summary>Also within JSON, YAML or a diff. Code that only mentions a key's first line does not count.</summary>
    [GeneratedRegex(
        @"BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY[A-Z ]{0,10}----[\s\S]{0,300}?[A-Za-z0-9+/]{40}"
        + @"|END [A-Z0-9 ]{0,30}PRIVATE KEY(?<=[A-Za-z0-9+/]{40}[\s\S]{0,120})"
        + @"|PuTTY-User-Key-File-\d: |AGE-SECRET-KEY-1[A-Z0-9]{40}|client-key-data""?: ""?[A-Za-z0-9+/]{40}")]
    private static partial Regex KeyText();

    /// <summary>The settings of tools, which most people commit and some put a token in.</summary>
    [GeneratedRegex(
        """
        (^|/) (
            \.npmrc | \.yarnrc(\.yml)? | \.?bunfig\.toml | pip\.(conf|ini) | uv\.toml | \.condarc | \.gemrc | \.bundle/config | \.cargo/config(\.toml)?
          | nuget\.config | gradle\.properties | \.?m2/settings\.xml | auth\.(json|toml) | tokens?\.json | \.gitconfig | \.aws/config | \.curlrc | \.wgetrc
          | opencode\.jsonc? | \.?mcp\.json | claude_desktop_config\.json | (settings\.local|local\.settings)\.json
        ) (~|\.(bak|backup|old|orig))? \z
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex UsuallyHarmless();

    /// <summary>A name that ends like a secret's and its value, as INI, JSON, YAML, XML or a command line has them.</summary>
    [GeneratedRegex(
        """
        ( token | secret | passw(or)?d | _pass | (api|access|secret|private)[-_]?key | _key | _auth | authident | authorization
          | credentials? | github-oauth"[^"]{1,40}"[^"]{1,80} | "(key|access|refresh) )
        ( ["']? [ \t]* [:=>] | ["'] \s* (,|value=) ) [ \t]* (\s* ")? '? ((bearer|basic|token) [ ]+)? (?<value> [^\s"'<,\[]+ )
        | \b bearer [ ]+ (?<value> [^\s"']+ )
        | \b (?<value> (sk-|gh[pousr]_|github_pat_|glpat-|npm_|xox[bap]-) [\w-]{20,200} )
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Setting();

    [GeneratedRegex(@"://[^/\s:@]{0,200}:(?<value>[^/\s@]{1,500})@")]
    private static partial Regex UrlPassword();

    /// <summary>A reference to a variable or a file, a placeholder, or a switch.</summary>
    [GeneratedRegex(
        @"^([$%{]|-[-a-z]|your|\.\.\.|(true|false|null|none|allow|ask|deny|include|omit|bearer|basic|x+|\*+|changeme)\z)",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex StandIn();
}
