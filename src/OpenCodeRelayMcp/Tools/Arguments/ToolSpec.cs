namespace OpenCodeRelayMcp.Tools.Arguments;

/// <summary>The one description of a tool, from which its schema, its argument checks and its shell flags are made.</summary>
internal sealed record ToolSpec(string Name, string Description, bool IsReadOnly, IReadOnlyList<Parameter> Parameters);

internal enum ParameterKind
{
    /// <summary>Trimmed, and short.</summary>
    Name,

    /// <summary>Kept exactly as given.</summary>
    Text,
    Flag,
    Integer,
    Seconds,
    ListsOfText,

    /// <summary>A list of strings, each of which may hold a whole file.</summary>
    Files,
}

internal sealed record Parameter(string Name, ParameterKind Kind, string Description)
{
    public bool IsRequired { get; init; }

    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>The choice that is the same as leaving the argument out.</summary>
    public string? NotGiven { get; init; }

    public int Maximum { get; init; }
}
