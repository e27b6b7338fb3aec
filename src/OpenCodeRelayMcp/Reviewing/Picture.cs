using System.Buffers.Binary;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>An image in one of the four formats that chat clients show.</summary>
internal sealed record Picture(string Name, string MediaType, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>For all the pictures of a result. Claude Desktop refuses a result over 1 MiB, and Base64 adds a third.</summary>
    public const int MostBytes = 750_000;

    /// <summary>Claude's API rejects a longer side, and then every later request of that chat.</summary>
    private const int LongestSide = 8_000;

    public static bool HasPictureName(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is ".png" or ".jpg" or ".jpeg" or ".gif" or ".webp";

    /// <summary>Goes by the bytes, since a client rejects a picture whose stated type is wrong.</summary>
    /// <param name="start">The file, or its start.</param>
    /// <returns>Null if it is no picture.</returns>
    public static Picture? Recognise(string name, ReadOnlyMemory<byte> start) => start.Span switch
    {
        [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => new(name, "image/png", start),
        [0xFF, 0xD8, 0xFF, ..] => new(name, "image/jpeg", start),
        var bytes when bytes.StartsWith("GIF87a"u8) || bytes.StartsWith("GIF89a"u8) => new(name, "image/gif", start),
        { Length: > 12 } bytes when bytes.StartsWith("RIFF"u8) && bytes[8..].StartsWith("WEBP"u8) => new(name, "image/webp", start),
        _ => null,
    };

    /// <param name="size">Of the whole file.</param>
    /// <returns>A clause that can follow its name; null if a client will take it.</returns>
    public string? WhyNotShown(long size)
    {
        if (size > MostBytes)
            return $"is {Words.Bytes(size)}, and chat clients take at most {Words.Bytes(MostBytes)}";
        if (Measure() is not var (width, height))
            return $"is {Words.Bytes(size)} and damaged, or still being written";
        if (Math.Max(width, height) > LongestSide)
            return $"is {width}×{height} pixels, and chat clients take at most {LongestSide} a side";
        return null;
    }

    private static (int, int)? MeasureJpeg(ReadOnlySpan<byte> bytes)
    {
        // Each segment is a marker and a length. The frame's header is one of C0 to CF, which three tables share.
        for (var rest = bytes[2..]; rest is [0xFF, var marker, _, _, _, _, _, _, _, ..];)
        {
            if (marker is >= 0xC0 and <= 0xCF and not (0xC4 or 0xC8 or 0xCC))
                return (BinaryPrimitives.ReadUInt16BigEndian(rest[7..]), BinaryPrimitives.ReadUInt16BigEndian(rest[5..]));
            var length = marker == 0xFF ? 1 : 2 + BinaryPrimitives.ReadUInt16BigEndian(rest[2..]);
            rest = rest[Math.Min(length, rest.Length)..];
        }

        return null;
    }

    private static (int, int)? MeasureWebp(ReadOnlySpan<byte> bytes) => bytes switch
    {
        { Length: >= 30 } when bytes[15] == 'X' => (Bits(bytes[24..], 0, 24) + 1, Bits(bytes[26..], 8, 24) + 1),
        { Length: >= 25 } when bytes[15] == 'L' => (Bits(bytes[21..], 0, 14) + 1, Bits(bytes[21..], 14, 14) + 1),
        { Length: >= 30 } => (Bits(bytes[26..], 0, 14), Bits(bytes[26..], 16, 14)),
        _ => null,
    };

    private static int Bits(ReadOnlySpan<byte> bytes, int from, int count) =>
        (int)((BinaryPrimitives.ReadUInt32LittleEndian(bytes) >> from) & ((1u << count) - 1));

    /// <returns>Null if its header is cut short.</returns>
    public (int Width, int Height)? Measure()
    {
        var bytes = Bytes.Span;
        return MediaType switch
        {
            "image/png" when bytes.Length >= 24 =>
                (BinaryPrimitives.ReadInt32BigEndian(bytes[16..]), BinaryPrimitives.ReadInt32BigEndian(bytes[20..])),
            "image/gif" when bytes.Length >= 10 => (Bits(bytes[6..], 0, 16), Bits(bytes[6..], 16, 16)),
            "image/jpeg" => MeasureJpeg(bytes),
            "image/webp" => MeasureWebp(bytes),
            _ => null,
        };
    }
}
