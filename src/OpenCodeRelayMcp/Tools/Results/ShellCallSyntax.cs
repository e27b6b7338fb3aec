namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>As in <c>opencode-relay-mcp read laptop --wait-seconds 45</c>.</summary>
internal sealed class ShellCallSyntax : CallSyntax
{
    public static string FlagFor(string parameter) => "--" + parameter.Replace('_', '-');

    public override string Call(string tool, string? instance, params (string Name, object? Value)[] arguments)
    {
        var flags = arguments.Where(argument => argument.Value is not null).Select(argument => Flag(argument.Name, argument.Value));
        string[] name = instance is null ? [] : [Word(instance)];

        // A name that starts with a dash would be read as a flag, unless it follows "--".
        string[] words = instance is ['-', ..] ? [.. flags, "--", .. name] : [.. name, .. flags];
        return $"{Product.Name} {tool} {string.Join(' ', words)}";
    }

    public override string Argument(string name, string value) => Flag(name, value);

    /// <summary>A command ends its line, so that no punctuation is copied with it.</summary>
    public override string AfterCall(string punctuation) => "\n";

    private static string Flag(string name, object? value) => value switch
    {
        true => FlagFor(name),
        string text => $"{FlagFor(name)} {Word(text)}",
        _ => $"{FlagFor(name)} {Word(JsonCallSyntax.Literal(value))}",
    };

    private static string Word(string text) => PosixShell.QuoteIfNeeded(text.OneLine(int.MaxValue));
}
