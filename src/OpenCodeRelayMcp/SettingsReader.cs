using System.Globalization;

namespace OpenCodeRelayMcp;

/// <summary>Reads environment variables and collects every complaint, so that all bad settings are reported together.</summary>
internal sealed class SettingsReader(Func<string, string?> variable)
{
    private readonly List<string> _errors = [];
    private readonly List<string> _warnings = [];

    /// <summary>Several parts may read one variable.</summary>
    public IReadOnlyList<string> Errors => [.. _errors.Distinct()];

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>The value exactly as set; an empty one counts as unset.</summary>
    public string? Secret(string name) => variable(name) is { Length: > 0 } value ? value : null;

    public string? Text(string name) => variable(name)?.Trim() is { Length: > 0 } value ? value : null;

    public string[] List(string name) =>
        Text(name)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];

    public int? Number(string name, int min, int max)
    {
        if (Text(name) is not { } text)
            return null;
        if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) && value >= min && value <= max)
            return value;
        Reject(name, $"is \"{text}\"; use a whole number from {min} to {max}.");
        return null;
    }

    public TimeSpan? Milliseconds(string name, int min, int max) =>
        Number(name, min, max) is { } value ? TimeSpan.FromMilliseconds(value) : null;

    public string? Choice(string name, params string[] choices)
    {
        if (Text(name) is not { } text)
            return null;
        var chosen = Array.Find(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (chosen is null)
            Reject(name, $"is \"{text}\"; use {string.Join(" or ", choices)}.");
        return chosen;
    }

    public bool? Flag(string name)
    {
        switch (Text(name)?.ToLowerInvariant())
        {
            case null:
                return null;
            case "true" or "1" or "yes" or "on":
                return true;
            case "false" or "0" or "no" or "off":
                return false;
            default:
                Reject(name, $"is \"{Text(name)}\"; use true or false.");
                return null;
        }
    }

    /// <param name="complaint">Follows the variable's name, and says what is allowed. It must hold no secret.</param>
    public void Reject(string name, string complaint) => _errors.Add($"{name} {complaint}");

    /// <summary>As <see cref="Reject"/>, for a value that does not stop the start.</summary>
    public void Ignore(string name, string complaint) => _warnings.Add($"{name} {complaint}");
}
