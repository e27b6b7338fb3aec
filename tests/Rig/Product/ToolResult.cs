namespace Rig;

/// <param name="Progress">The notifications that came before the result, in the order they came.</param>
public sealed record ToolResult(string Text, bool IsError, IReadOnlyList<ProgressNotice> Progress)
{
    public string ProgressText => ProgressNotice.Join(Progress);

    public override string ToString() => IsError ? $"(error) {Text}" : Text;
}
