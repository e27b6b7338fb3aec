namespace OpenCodeRelay.Common;

/// <summary>Makes one word of a shell command out of any text.</summary>
public static class PosixShell
{
    private const string PlainPunctuation = "_-.,:/@%+";

    public static string Quote(string text) => $"'{text.Replace("'", @"'\''")}'";

    /// <summary>For a command that a person reads.</summary>
    public static string QuoteIfNeeded(string text) => text.Length > 0 && text.All(IsPlain) ? text : Quote(text);

    private static bool IsPlain(char letter) => char.IsAsciiLetterOrDigit(letter) || PlainPunctuation.Contains(letter);
}
