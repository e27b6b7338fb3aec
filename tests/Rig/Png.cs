using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Rig;

public static class Png
{
    /// <summary>A valid grey picture of noise, so that its file is a little over one byte a pixel.</summary>
    /// <param name="noisyRows">The others are black, and take no room.</param>
    public static byte[] Of(int width, int height, int? noisyRows = null)
    {
        var rows = new byte[(width + 1) * height];
        new Random(width).NextBytes(rows.AsSpan(0, (width + 1) * (noisyRows ?? height)));
        for (var row = 0; row < height; row++)
            rows[row * (width + 1)] = 0;
        using var pixels = new MemoryStream();
        using (var compressor = new ZLibStream(pixels, CompressionLevel.Fastest))
            compressor.Write(rows);
        byte[] header = [.. BigEndian((uint)width), .. BigEndian((uint)height), 8, 0, 0, 0, 0];
        return [0x89, .. "PNG\r\n\u001a\n"u8, .. Chunk("IHDR", header), .. Chunk("IDAT", pixels.ToArray()), .. Chunk("IEND", [])];
    }

    private static byte[] Chunk(string type, byte[] data)
    {
        byte[] body = [.. Encoding.ASCII.GetBytes(type), .. data];

        // A gzip stream ends with the same checksum, and then a length.
        using var zipped = new MemoryStream();
        using (var compressor = new GZipStream(zipped, CompressionLevel.NoCompression))
            compressor.Write(body);
        return [.. BigEndian((uint)data.Length), .. body, .. BigEndian(BinaryPrimitives.ReadUInt32LittleEndian(zipped.ToArray().AsSpan(^8)))];
    }

    private static byte[] BigEndian(uint number) => [(byte)(number >> 24), (byte)(number >> 16), (byte)(number >> 8), (byte)number];
}
