using System.Text.RegularExpressions;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Knows the usual names of files that a tool writes and nobody reads.</summary>
internal static partial class GeneratedFiles
{
    public static bool Includes(string path) => UsualName().IsMatch(path);

    [GeneratedRegex(
        @"(^|/)(node_modules|vendor|dist|__pycache__|__generated__|\.venv)/"
        + @"|(^|/)(go\.sum|npm-shrinkwrap\.json|Package\.resolved)$"
        + @"|(\.(lock|lockb|lockfile|map)|[.-]lock\.(json|yaml|hcl)|\.min\.(js|css)|\.pb\.go|_pb2\.py|\.(g|generated)\.\w+)$")]
    private static partial Regex UsualName();
}
