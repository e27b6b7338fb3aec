using System.IO.Enumeration;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>What OpenCode keeps from an agent's own read tool by a pattern, or asks about first.</summary>
/// <param name="underTop">The folder's path from the top of its checkout.</param>
internal sealed class ReadRules(AgentEntry agent, string folder, string underTop)
{
    // Asking before every read says nothing about which files are secret.
    private readonly List<PermissionRule> _rules =
        [.. agent.Rules.Where(rule => Matches(rule.Action, "read") && (rule.Allows || rule.Pattern.Trim('*').Length > 0))];

    /// <param name="path">From the folder.</param>
    /// <returns>The pattern that closes it, if one does.</returns>
    public string? PatternThatCloses(string path) =>
        _rules.FindLast(rule => SpellingsFor(rule, path).Any(spelling => Matches(rule.Pattern, spelling))) is { Allows: false } closing
            ? closing.Pattern
            : null;

    /// <summary>OpenCode takes a backslash for a slash. Letter case is ignored, as it is by the file systems of macOS.</summary>
    private static bool Matches(string pattern, string text) =>
        FileSystemName.MatchesSimpleExpression(pattern.Replace('\\', '/'), text.Replace('\\', '/'), ignoreCase: true);

    /// <summary>
    /// Versions match a path from the folder, from the top of the checkout, or in full. Only a pattern that is a full path is
    /// held against that, so that the name of a folder above the project closes nothing.
    /// </summary>
    private string[] SpellingsFor(PermissionRule rule, string path)
    {
        var fromTop = Path.Join(underTop, path);
        return [path, fromTop, rule.Pattern.StartsWith('/') ? Path.GetFullPath(path, folder) : $"/{fromTop}"];
    }
}
