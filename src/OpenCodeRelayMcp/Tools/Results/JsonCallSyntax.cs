namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>As in <c>read {"instance": "laptop", "wait_seconds": 45}</c>.</summary>
internal sealed class JsonCallSyntax : CallSyntax
{
    public static string Literal(object? value) => value switch
    {
        string text => SafeText.Quote(text),
        bool flag => flag ? "true" : "false",
        IEnumerable<object> items => $"[{string.Join(", ", items.Select(Literal))}]",
        _ => $"{value}",
    };

    public override string Call(string tool, string? instance, params (string Name, object? Value)[] arguments)
    {
        var properties = arguments
            .Prepend((Name: "instance", Value: instance))
            .Where(argument => argument.Value is not null)
            .Select(argument => $"\"{argument.Name}\": {Literal(argument.Value)}");
        return $"{tool} {{{string.Join(", ", properties)}}}";
    }

    public override string Argument(string name, string value) => $"{name} {SafeText.Quote(value)}";

    public override string AfterCall(string punctuation) => punctuation;
}
