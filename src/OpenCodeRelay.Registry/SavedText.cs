using System.Text;

namespace OpenCodeRelay.Registry;

/// <summary>Decodes a small file in any Unicode encoding that an editor or a shell may have chosen.</summary>
public static class SavedText
{
    /// <summary>UTF-32's mark begins with UTF-16's, so it comes first.</summary>
    private static readonly Encoding[] Marked =
        [Encoding.UTF8, Encoding.UTF32, new UTF32Encoding(bigEndian: true, byteOrderMark: true), Encoding.Unicode, Encoding.BigEndianUnicode];

    /// <returns>Null if the bytes begin with no byte-order mark.</returns>
    public static Encoding? EncodingByMark(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
                return encoding;
        }

        return null;
    }

    /// <returns>Null for anything else: a legacy code page cannot be told from another, and a guess would change names.</returns>
    internal static string? Decode(ReadOnlySpan<byte> bytes)
    {
        var encoding = EncodingByMark(bytes) ?? bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };
        try
        {
            // A tool that adds a mark to text that has one leaves two.
            var strict = Encoding.GetEncoding(encoding.CodePage, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
            return strict.GetString(bytes).TrimStart('\uFEFF');
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }
}
