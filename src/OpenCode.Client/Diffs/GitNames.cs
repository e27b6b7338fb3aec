using System.Text.RegularExpressions;

namespace OpenCode.Client.Diffs;

public static class GitNames
{
    /// <summary>Git puts a name with a quote, a backslash or a control character in quotes, with C's escapes.</summary>
    public static string Unquoted(string path) => path is ['"', .. var escaped, '"'] ? Regex.Unescape(escaped) : path;
}
