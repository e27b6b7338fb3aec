using System.Buffers;
using System.Text;
using OpenCodeRelay.Registry;
using UtfUnknown;

namespace OpenCodeRelayMcp.Reviewing;

/// <param name="IsGuess">The text is not Unicode, and nothing but its bytes says which encoding it has.</param>
internal sealed record DecodedText(string Text, string Encoding, bool IsGuess = false);

/// <summary>Tells text from binary data, and decodes it. The start of a file decodes to the start of its text.</summary>
internal static class TextDecoding
{
    public const string Usual = "UTF-8";

    /// <summary>Counted from the first byte beyond ASCII. No later one changes the guess, so every page gets the same.</summary>
    public const int BytesToGuessFrom = 64_000;

    /// <summary>As many as git looks at.</summary>
    private const int BytesSampled = 8_000;

    private const int BytesBefore = 200;
    private const float Likely = 0.5f;
    private const float Possible = 0.4f;

    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;

    /// <returns>Null for a binary file.</returns>
    public static DecodedText? Decode(ReadOnlySpan<byte> bytes)
    {
        if (SavedText.EncodingByMark(bytes) is { } marked)
            return new(marked.GetString(bytes[marked.Preamble.Length..]), NameOf(marked).Replace("BE", "", StringComparison.Ordinal));
        return Sample(bytes).Contains((byte)0) ? DecodeIfUtf16(bytes) : DecodeIfPrintable(bytes);
    }

    /// <summary>For what is known to be text, in UTF-8 or a legacy encoding.</summary>
    public static DecodedText DecodeUnmarked(ReadOnlySpan<byte> bytes)
    {
        var first = bytes.IndexOfAnyExceptInRange((byte)0, (byte)0x7F);
        var telling = first < 0 ? [] : bytes[Math.Max(0, first - BytesBefore)..Math.Min(bytes.Length, first + BytesToGuessFrom)];
        if (IsMostlyUtf8(telling))
            return new(Encoding.UTF8.GetString(bytes), Usual);
        var encoding = Guess(telling.ToArray());
        return new(encoding.GetString(bytes), NameOf(encoding), IsGuess: true);
    }

    private static ReadOnlySpan<byte> Sample(ReadOnlySpan<byte> bytes) => bytes[..Math.Min(bytes.Length, BytesSampled)];

    private static DecodedText? DecodeIfPrintable(ReadOnlySpan<byte> bytes)
    {
        var decoded = DecodeUnmarked(bytes);
        return decoded.IsGuess && !IsPrintable(Encoding.Latin1.GetString(Sample(bytes))) ? null : decoded;
    }

    private static DecodedText? DecodeIfUtf16(ReadOnlySpan<byte> bytes)
    {
        foreach (var utf16 in (Encoding[])[Encoding.Unicode, Encoding.BigEndianUnicode])
        {
            var text = utf16.GetString(Sample(bytes));
            var isMostlyAscii = text.Count(char.IsAscii) * 2 > text.Length;
            if (isMostlyAscii && IsPrintable(text))
                return new(utf16.GetString(bytes), "UTF-16");
        }

        return null;
    }

    /// <summary>Other encodings seldom form a character of UTF-8 by chance, so a stray byte does not outweigh one.</summary>
    private static bool IsMostlyUtf8(ReadOnlySpan<byte> bytes)
    {
        var balance = 0;
        while (!bytes.IsEmpty)
        {
            if (Rune.DecodeFromUtf8(bytes, out var letter, out var length) != OperationStatus.Done)
                balance--;
            else if (!letter.IsAscii)
                balance++;
            bytes = bytes[length..];
        }

        return balance >= 0;
    }

    private static Encoding Guess(byte[] bytes)
    {
        var found = CharsetDetector.DetectFromBytes(bytes);
        if (found.Detected is { Confidence: >= Likely, Encoding: { IsSingleByte: false } eastern and not UTF8Encoding })
            return eastern;

        // A few accents fit many alphabets, and the detector would pick any of those.
        if (found.Details?.Any(detail => detail.Encoding?.CodePage == Western.CodePage && detail.Confidence >= Likely) == true)
            return Western;

        // It has no opinion of fewer than five Chinese, Japanese or Korean characters.
        var best = CharsetDetector.DetectFromBytes([.. Enumerable.Repeat(bytes, bytes.Length < 1_000 ? 8 : 1).SelectMany(copy => copy)]).Detected;
        if (best is not { Confidence: >= Possible, Encoding: { } encoding and not UTF8Encoding })
            return Western;

        // Windows-1252 has all of Latin-1's letters, and is what such files are really saved in.
        return encoding.CodePage == Encoding.Latin1.CodePage ? Western : encoding;
    }

    private static string NameOf(Encoding encoding) =>
        encoding.WebName.ToUpperInvariant().Replace("WINDOWS", "Windows", StringComparison.Ordinal).Replace("SHIFT", "Shift", StringComparison.Ordinal);

    private static bool IsPrintable(string text) =>
        !text.Any(letter => letter < ' ' && letter is not ('\t' or '\n' or '\r' or '\f' or '\b' or '\e'));
}
