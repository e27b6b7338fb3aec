namespace OpenCode.Client;

/// <param name="Status"><c>added</c>, <c>deleted</c> or <c>modified</c>.</param>
/// <param name="Hunks">Unified, with three lines of context and no file header. Empty for a binary or empty file.</param>
public sealed record FileChange(string Path, string Status, int Added, int Removed, string Hunks);
