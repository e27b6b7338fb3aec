using System.Buffers;
using System.Buffers.Text;
using System.IO.Compression;
using System.Net.WebSockets;
using System.Text;
using OpenCode.Client.Http;

namespace OpenCode.Client.Terminals;

/// <summary>Reads what <c>frame.sh</c> prints. A terminal carries only text, so that is Base64 of gzip, between two marks.</summary>
internal static class TerminalOutput
{
    public const int MostBytes = 32 * Limits.Megabyte;

    private const byte Start = 2;
    private const byte End = 3;
    private const byte GaveUp = 4;
    private const int LongestComplaint = 1_000;

    /// <exception cref="OpenCodeException">The script gave no whole answer.</exception>
    public static async Task<ReadOnlyMemory<byte>> ReadAsync(WebSocket terminal, Action heard, CancellationToken cancellation)
    {
        using var printed = new MemoryStream();
        var buffer = new byte[16 * 1024];
        for (var isFirst = true; ; isFirst = false)
        {
            var frame = await terminal.ReceiveAsync(buffer.AsMemory(), cancellation);
            heard();
            if (frame.MessageType == WebSocketMessageType.Close)
                throw Failure("OpenCode closed the terminal", printed.ToArray());

            // OpenCode keeps only 2 MB for a reader that has yet to connect, so a long answer waits for this line.
            if (isFirst)
                await AskForAnswerAsync();

            // OpenCode's own notes begin with a zero byte.
            var text = buffer.AsSpan(0, frame.Count);
            if (text is [0, ..])
                continue;
            printed.Write(text);
            if (text.Contains(End))
            {
                if (TryUnpack(printed.GetBuffer(), (int)printed.Length) is { } answer)
                    return answer;
                await AskForAnswerAsync();
            }
            else if (text.Contains(GaveUp))
            {
                throw Failure("it gave no answer", printed.ToArray());
            }

            if (printed.Length > MostBytes)
                throw ScriptAnswer.TooLarge();
        }

        ValueTask AskForAnswerAsync() =>
            terminal.SendAsync("\n"u8.ToArray().AsMemory(), WebSocketMessageType.Text, endOfMessage: true, cancellation);
    }

    /// <returns>Null if the answer's start was lost.</returns>
    private static ReadOnlyMemory<byte>? TryUnpack(byte[] printed, int length)
    {
        var text = printed.AsSpan(0, length);
        var start = text.IndexOf(Start) + 1;
        var end = start + text[start..].IndexOf(End);
        if (start == 0 || end < start)
            return null;
        if (Base64.DecodeFromUtf8InPlace(text[start..end], out var packed) != OperationStatus.Done || packed == 0)
            throw Failure("its answer was damaged", text[..start]);

        using var unpacking = new GZipStream(new MemoryStream(printed, start, packed), CompressionMode.Decompress);
        using var output = new MemoryStream();
        var buffer = new byte[16 * 1024];
        while (output.Length <= MostBytes && unpacking.Read(buffer) is > 0 and var read)
            output.Write(buffer, 0, read);
        return output.GetBuffer().AsMemory(0, (int)output.Length);
    }

    /// <param name="printed">What comes before the first mark is the shell's own complaint.</param>
    private static OpenCodeException Failure(string what, ReadOnlySpan<byte> printed)
    {
        var complaint = Encoding.UTF8.GetString(printed[..Math.Min(printed.Length, LongestComplaint)]).Split((char)Start, (char)GaveUp)[0].Trim();
        return new(Fault.Rejected, $"a command on its machine did not finish: {(complaint.Length > 0 ? complaint : what)}");
    }
}
