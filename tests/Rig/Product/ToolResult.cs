using System.Text.RegularExpressions;

namespace Rig;

/// <param name="Progress">The notifications that came before the result, in the order they came.</param>
public sealed record ToolResult(string Text, bool IsError, IReadOnlyList<ProgressNotice> Progress)
{
    public string ProgressText => ProgressNotice.Join(Progress);

    /// <summary>Progress without its status lines.</summary>
    public string StreamedText() => Regex.Replace(ProgressText, @"\n\[.*\]\n", "");

    public override string ToString() => IsError ? $"(error) {Text}" : Text;
}
