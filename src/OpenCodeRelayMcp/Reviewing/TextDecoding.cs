using System.Buffers;
using System.Text;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Tells text from binary data, and decodes it. The start of a file decodes to the start of its text.</summary>
internal static class TextDecoding
{
    public const string Usual = "UTF-8";

    /// <summary>As many as git looks at.</summary>
    private const int BytesSampled = 8_000;

    /// <returns>Null for a binary file.</returns>
    public static (string Text, string Encoding)? Decode(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xEF, 0xBB, 0xBF, .. var text] => (Encoding.UTF8.GetString(text), Usual),
        [0xFF, 0xFE, 0, 0, .. var text] => (Encoding.UTF32.GetString(text), "UTF-32"),
        [0, 0, 0xFE, 0xFF, .. var text] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false).GetString(text), "UTF-32"),
        [0xFF, 0xFE, .. var text] => (Encoding.Unicode.GetString(text), "UTF-16"),
        [0xFE, 0xFF, .. var text] => (Encoding.BigEndianUnicode.GetString(text), "UTF-16"),
        _ => DecodeUnmarked(bytes),
    };

    private static (string, string)? DecodeUnmarked(ReadOnlySpan<byte> bytes)
    {
        var sample = bytes[..Math.Min(bytes.Length, BytesSampled)];
        if (!sample.Contains((byte)0))
        {
            if (BeginsAsUtf8(bytes))
                return (Encoding.UTF8.GetString(bytes), Usual);
            var western = CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;
            return IsPrintable(western.GetString(sample)) ? (western.GetString(bytes), "not Unicode; shown as Windows-1252") : null;
        }

        foreach (var utf16 in (Encoding[])[Encoding.Unicode, Encoding.BigEndianUnicode])
        {
            var text = utf16.GetString(sample);
            var isMostlyAscii = text.Count(char.IsAscii) * 2 > text.Length;
            if (isMostlyAscii && IsPrintable(text))
                return (utf16.GetString(bytes), "UTF-16");
        }

        return null;
    }

    /// <summary>The first character beyond ASCII decides, so that a stray byte further on cannot change what came before it.</summary>
    private static bool BeginsAsUtf8(ReadOnlySpan<byte> bytes)
    {
        var first = bytes.IndexOfAnyExceptInRange((byte)0, (byte)0x7F);
        return first < 0 || Rune.DecodeFromUtf8(bytes[first..], out _, out _) == OperationStatus.Done;
    }

    private static bool IsPrintable(string text) =>
        !text.Any(letter => letter < ' ' && letter is not ('\t' or '\n' or '\r' or '\f' or '\b' or '\e'));
}
