using System.Globalization;
using System.Text;

namespace OpenCodeRelay.Common;

/// <summary>Other people's text, made fit for a result, a log or a terminal.</summary>
public static class SafeText
{
    /// <summary>Makes somebody else's name, title or error safe inside a line of ours: it cannot start another.</summary>
    public static string OneLine(this string text, int longest = 300)
    {
        var kept = text.Length > longest ? text[..Boundary(text, longest)] + "…" : text;
        if (!kept.Any(IsControl))
            return kept;
        return string.Concat(kept.Select(letter => IsControl(letter) ? ' ' : letter)).Trim();
    }

    /// <summary>Keeps lines and tabs, and spells out every character that could drive a terminal or hide text.</summary>
    public static string Visible(this string text)
    {
        if (!text.Any(IsHidden))
            return text;
        var visible = new StringBuilder(text.Length);
        foreach (var letter in text.Replace("\r\n", "\n", StringComparison.Ordinal))
        {
            if (IsHidden(letter))
                visible.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:x4}");
            else
                visible.Append(letter);
        }

        return visible.ToString();
    }

    /// <summary>The nearest place at or before <paramref name="index"/> that is not inside a character.</summary>
    public static int Boundary(string text, int index) =>
        index > 0 && index < text.Length && char.IsSurrogatePair(text[index - 1], text[index]) ? index - 1 : index;

    public static string Quote(string text)
    {
        var escaped = text.OneLine(int.MaxValue)
            .Replace("\\", "\\\\", StringComparison.Ordinal)
            .Replace("\"", "\\\"", StringComparison.Ordinal);
        return $"\"{escaped}\"";
    }

    private static bool IsHidden(char letter) => IsControl(letter) && letter is not ('\n' or '\t');

    private static bool IsControl(char letter) =>
        char.IsControl(letter) || letter is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');
}
