using System.Diagnostics.CodeAnalysis;

namespace OpenCodeRelay.Registry;

/// <summary><c>{name}.key</c>: the password and a newline.</summary>
public static class KeyFormat
{
    public const int MaxBytes = 4096;

    public static string Write(string password) => password + "\n";

    /// <param name="problem">Follows the file's name, and never quotes the file.</param>
    public static bool TryRead(
        ReadOnlySpan<byte> bytes, [NotNullWhen(true)] out string? password, [NotNullWhen(false)] out string? problem)
    {
        // Spaces may be part of a password, so only line ends are dropped.
        var text = bytes.Length > MaxBytes ? null : SavedText.Decode(bytes)?.TrimEnd('\r', '\n');
        problem = text switch
        {
            null when bytes.Length > MaxBytes => $"is larger than {MaxBytes} bytes",
            null => "is not UTF-8 or UTF-16 text",
            "" => "is empty",
            _ when text.AsSpan().ContainsAny('\r', '\n') => "has more than one line",
            _ => null,
        };
        password = problem is null ? text : null;
        return problem is null;
    }
}
