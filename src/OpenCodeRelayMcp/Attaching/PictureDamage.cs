using System.Buffers.Binary;
using System.IO.Hashing;
using OpenCodeRelayMcp.Reviewing;

namespace OpenCodeRelayMcp.Attaching;

/// <summary>
/// Finds what can be found without decoding a picture. Newer OpenCodes refuse a damaged one only once its session has been made.
/// Older ones store it, and the provider then refuses every later turn.
/// </summary>
internal static class PictureDamage
{
    /// <summary>OpenCode holds each picture unpacked, at four bytes a pixel.</summary>
    private const long MostPixels = 100_000_000;

    /// <summary>A PNG chunk's length, type and checksum.</summary>
    private const int AroundChunk = 12;

    /// <exception cref="CallException">It is damaged, cut short or vast.</exception>
    public static void RequireNone(Picture picture)
    {
        if (picture.Measure() is not ( > 0 and var width, > 0 and var height) || !IsWhole(picture))
            throw new CallException("It begins like a picture, but is damaged or cut short. Save it again.");
        if ((long)width * height > MostPixels)
            throw new CallException($"It is {width}×{height} pixels, and the limit is {MostPixels / 1_000_000} million. Send a smaller copy.");
    }

    private static bool IsWhole(Picture picture)
    {
        var bytes = picture.Bytes.Span;
        return picture.MediaType switch
        {
            "image/png" => bytes.StartsWith<byte>([0x89, .. "PNG\r\n\u001a\n\0\0\0\rIHDR"u8]) && HasWholeChunks(bytes[8..]),
            "image/jpeg" => HasEndAfterScan(bytes),
            "image/gif" => HasWholeBlocks(bytes),
            _ => bytes[12..].StartsWith("VP8"u8) && BinaryPrimitives.ReadUInt32LittleEndian(bytes[4..]) <= bytes.Length - 8,
        };
    }

    private static bool HasWholeChunks(ReadOnlySpan<byte> rest)
    {
        var hasPixels = false;
        while (rest.Length >= AroundChunk && BinaryPrimitives.ReadUInt32BigEndian(rest) is var length && length <= rest.Length - AroundChunk)
        {
            var chunk = rest.Slice(4, 4 + (int)length);
            rest = rest[(4 + chunk.Length)..];

            // A decoder may ignore a chunk whose type begins with a small letter.
            if (char.IsAsciiLetterUpper((char)chunk[0]) && Crc32.HashToUInt32(chunk) != BinaryPrimitives.ReadUInt32BigEndian(rest))
                return false;
            if (chunk.StartsWith("IEND"u8))
                return hasPixels;
            hasPixels |= chunk.StartsWith("IDAT"u8);
            rest = rest[4..];
        }

        return false;
    }

    /// <summary>A thumbnail has an end marker of its own, and a phone may put a video after the picture's.</summary>
    private static bool HasEndAfterScan(ReadOnlySpan<byte> bytes)
    {
        var rest = bytes[2..];
        while (rest is [0xFF, not 0xDA and var marker, _, _, ..])
            rest = rest[Math.Min(rest.Length, marker == 0xFF ? 1 : 2 + BinaryPrimitives.ReadUInt16BigEndian(rest[2..]))..];
        return rest is [0xFF, 0xDA, ..] && rest.IndexOf((ReadOnlySpan<byte>)[0xFF, 0xD9]) > 0;
    }

    /// <summary>After the header come extensions and frames. Each is a run of blocks that begin with their length, and the last is empty.</summary>
    private static bool HasWholeBlocks(ReadOnlySpan<byte> bytes)
    {
        var (at, hasFrame) = (bytes.Length > 10 ? 13 + PaletteLength(bytes[10]) : bytes.Length, false);
        while (at < bytes.Length && bytes[at] != ';')
        {
            var isFrame = bytes[at..] is [(byte)',', _, _, _, _, _, _, _, _, _, ..];
            if (!isFrame && bytes[at] != '!')
                return false;
            at += isFrame ? 11 + PaletteLength(bytes[at + 9]) : 2;
            while (at < bytes.Length && bytes[at] != 0)
                at += 1 + bytes[at];
            (at, hasFrame) = (at + 1, hasFrame || isFrame);
        }

        return hasFrame && at < bytes.Length;

        static int PaletteLength(byte flags) => flags < 0x80 ? 0 : 3 << ((flags & 7) + 1);
    }
}
