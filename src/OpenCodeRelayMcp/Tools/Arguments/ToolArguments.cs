using System.Globalization;
using System.Text.Json;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Arguments;

/// <summary>A call's arguments, read as models send them: numbers and flags in quotes, null or "" for "not given".</summary>
internal sealed class ToolArguments
{
    public const int LongestText = 1_000_000;
    private const int LongestName = 2_000;
    private const string FilesExample = "a list of strings, such as [\"desk-api:docs/openapi.yaml\"]";

    /// <summary>Gemini CLI adds this to every call, for its own scheduler.</summary>
    private const string AddedByClients = "wait_for_previous";

    private readonly Dictionary<string, object> _values = [];

    /// <param name="unlisted">Taken besides the tool's own, and never named to a caller.</param>
    /// <exception cref="UsageException">Names every argument that is missing, unknown or out of range.</exception>
    public ToolArguments(ToolSpec tool, IEnumerable<KeyValuePair<string, JsonElement>> given, params Parameter[] unlisted)
    {
        List<string> complaints = [];
        HashSet<string> named = [];
        foreach (var (name, value) in given)
        {
            if (name == AddedByClients || value.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined)
                continue;
            try
            {
                var parameter = tool.Parameters.Concat(unlisted).FirstOrDefault(known => known.Name == name) ?? throw Unknown(tool, name);
                if (value.ValueKind == JsonValueKind.String && string.IsNullOrWhiteSpace(TextOf(parameter, value)))
                    continue;
                named.Add(name);
                var converted = Convert(parameter, value);
                if (!converted.Equals(parameter.NotGiven))
                    _values[name] = converted;
            }
            catch (UsageException complaint)
            {
                complaints.Add(complaint.Message);
            }
        }

        complaints.AddRange(tool.Parameters.Where(parameter => parameter.IsRequired && !named.Contains(parameter.Name))
            .Select(parameter => $"{parameter.Name} is missing. {parameter.Description}"));
        if (complaints.Count > 0)
            throw new UsageException(string.Join('\n', complaints.Take(10)));
    }

    /// <summary>False, and lists with no text in them, say no more than leaving the argument out.</summary>
    public bool Has(Parameter parameter) => _values.GetValueOrDefault(parameter.Name) switch
    {
        null or false => false,
        IReadOnlyList<IReadOnlyList<string>> lists => lists.SelectMany(list => list).Any(text => !string.IsNullOrWhiteSpace(text)),
        IReadOnlyList<string> list => list.Count > 0,
        _ => true,
    };

    public string? Text(Parameter parameter) => _values.GetValueOrDefault(parameter.Name) as string;

    public string Required(Parameter parameter) =>
        Text(parameter) ?? throw new UsageException($"{parameter.Name} is missing.");

    public TimeSpan? Seconds(Parameter parameter) =>
        Number(parameter) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    /// <summary>Zero counts as not given.</summary>
    public TimeSpan? SecondsAboveZero(Parameter parameter) => Seconds(parameter) is { Ticks: > 0 } span ? span : null;

    /// <summary>Zero counts as not given.</summary>
    public int? IntegerAboveZero(Parameter parameter) => Number(parameter) is > 0 and var number ? (int)number : null;

    public IReadOnlyList<IReadOnlyList<string>> Lists(Parameter parameter) =>
        _values.GetValueOrDefault(parameter.Name) as IReadOnlyList<IReadOnlyList<string>> ?? [];

    public IReadOnlyList<string> List(Parameter parameter) => _values.GetValueOrDefault(parameter.Name) as IReadOnlyList<string> ?? [];

    private static object Convert(Parameter parameter, JsonElement value) => parameter.Kind switch
    {
        ParameterKind.ListsOfText => ToLists(parameter, value),
        ParameterKind.Files => ToFiles(parameter, value),
        ParameterKind.Flag => TextOf(parameter, value).Trim().ToLowerInvariant() switch
        {
            "true" or "1" => true,
            "false" or "0" => false,
            _ => throw Wrong(parameter, value, "true or false"),
        },
        ParameterKind.Integer or ParameterKind.Seconds => ToNumber(parameter, value),
        ParameterKind.Text => TextOf(parameter, value),
        _ when parameter.Choices.Count == 0 => TextOf(parameter, value).Trim(),
        _ => ToChoice(parameter, value),
    };

    private static string ToChoice(Parameter parameter, JsonElement value)
    {
        var given = TextOf(parameter, value).Trim();
        return parameter.Choices.FirstOrDefault(choice => choice.Equals(given, StringComparison.OrdinalIgnoreCase))
            ?? throw Wrong(parameter, value, $"one of {Words.List(parameter.Choices)}");
    }

    private static double ToNumber(Parameter parameter, JsonElement value)
    {
        var mustBeWhole = parameter.Kind == ParameterKind.Integer;
        var isNumber = double.TryParse(TextOf(parameter, value), NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        var isInRange = isNumber && number >= 0 && number <= parameter.Maximum;
        if (isInRange && (!mustBeWhole || double.IsInteger(number)))
            return number;
        var kind = mustBeWhole ? "a whole number" : "a number";
        throw Wrong(parameter, value, $"{kind} from 0 to {parameter.Maximum}");
    }

    private static List<IReadOnlyList<string>> ToLists(Parameter parameter, JsonElement value)
    {
        var lists = Unquoted(parameter, value, "one list per question, such as [[\"Yes\"], [\"a\", \"b\"]]");
        return [.. Items(lists).Select(list => Items(list).Select(item => TextOf(parameter, item)).ToList())];
    }

    private static List<string> ToFiles(Parameter parameter, JsonElement value)
    {
        var items = Items(Unquoted(parameter, value, FilesExample)).Where(item => item.ValueKind is not (JsonValueKind.Null or JsonValueKind.False));
        return [.. items.Select(item => TextOf(parameter, item)).Where(text => !string.IsNullOrWhiteSpace(text))];
    }

    /// <summary>Some models put a list in quotes.</summary>
    private static JsonElement Unquoted(Parameter parameter, JsonElement value, string allowed)
    {
        try
        {
            return value.ValueKind == JsonValueKind.String && TextOf(parameter, value).Trim() is ['[', .., ']'] quoted ? JsonElement.Parse(quoted) : value;
        }
        catch (JsonException)
        {
            throw Wrong(parameter, value, allowed);
        }
    }

    private static List<JsonElement> Items(JsonElement element) => element.ValueKind == JsonValueKind.Array ? [.. element.EnumerateArray()] : [element];

    private static string TextOf(Parameter parameter, JsonElement value)
    {
        string text;
        try
        {
            text = value.ValueKind switch
            {
                JsonValueKind.String => value.GetString() ?? "",
                JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => value.GetRawText(),
                _ when parameter.Kind == ParameterKind.Files => throw Wrong(parameter, value, FilesExample),
                _ => throw Wrong(parameter, value, parameter.Kind == ParameterKind.ListsOfText ? "lists of text" : "a single value"),
            };
        }
        catch (InvalidOperationException)
        {
            throw new UsageException($"{parameter.Name} holds half of a surrogate pair, so it is not valid text. Send it again, whole.");
        }

        var longest = parameter.Kind is ParameterKind.Text or ParameterKind.ListsOfText ? LongestText : LongestName;

        // A file that is too large is refused later, by its name.
        if (text.Length <= longest || parameter.Kind == ParameterKind.Files)
            return text;
        var advice = longest == LongestText ? " Put the text in a file and name the file instead." : "";
        throw new UsageException($"{parameter.Name} is over the limit of {longest} characters.{advice}");
    }

    private static UsageException Unknown(ToolSpec tool, string name)
    {
        var known = Words.List(tool.Parameters.Select(parameter => parameter.Name), 20);
        return new($"{tool.Name} has no argument {SafeText.Quote(name.OneLine(60))}; it takes {known}.");
    }

    private static UsageException Wrong(Parameter parameter, JsonElement value, string allowed)
    {
        var given = parameter.Kind == ParameterKind.Files ? "not understood" : value.GetRawText().OneLine(60);
        return new($"{parameter.Name} is {given}; use {allowed}.");
    }

    private double? Number(Parameter parameter) => _values.GetValueOrDefault(parameter.Name) as double?;
}
