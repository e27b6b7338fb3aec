using System.Text.Json;

namespace OpenCodeRelay.Registry;

/// <summary>The top-level fields of a registration, as text, found whatever their letter case or word separators.</summary>
internal sealed class RegistrationFields
{
    private readonly ILookup<string, JsonElement> _fields;

    /// <exception cref="FormatException">Here and in <see cref="Text"/>; its message follows the file's name.</exception>
    public RegistrationFields(JsonElement root)
    {
        if (root.ValueKind != JsonValueKind.Object)
            throw new FormatException("is not a JSON object");
        _fields = root.EnumerateObject().ToLookup(
            field => Unescaped(() => field.Name).Trim().Replace("_", "").Replace("-", ""),
            field => field.Value,
            StringComparer.OrdinalIgnoreCase);
    }

    /// <returns>Null for a field that is missing, null or empty.</returns>
    public string? Text(string field)
    {
        string? found = null;
        foreach (var value in _fields[field])
        {
            var text = value.ValueKind switch
            {
                JsonValueKind.String => Unescaped(value.GetString),
                JsonValueKind.Number => value.GetRawText(),
                JsonValueKind.Null => "",
                _ => throw new FormatException($"has a \"{field}\" that is neither text nor a number"),
            };
            if (found is not null && found != text)
                throw GivenTwice(field);
            found = text;
        }
        return found is "" ? null : found;
    }

    /// <returns>Undefined for a field that is missing.</returns>
    public JsonElement Value(string field)
    {
        var first = _fields[field].FirstOrDefault();
        return _fields[field].All(value => JsonElement.DeepEquals(value, first)) ? first : throw GivenTwice(field);
    }

    // Parsers disagree on which of two wins, so two readers could reach two machines.
    private static FormatException GivenTwice(string field) => new($"gives \"{field}\" twice, with different values");

    private static string Unescaped(Func<string?> read)
    {
        try
        {
            return read() ?? "";
        }
        catch (InvalidOperationException)
        {
            throw new FormatException("has a \\u escape that is half a character");
        }
    }
}
