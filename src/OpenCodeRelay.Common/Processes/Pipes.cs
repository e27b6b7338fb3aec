using System.Runtime.CompilerServices;
using System.Text;

namespace OpenCodeRelay.Common.Processes;

/// <summary>Text to and from a child, which may close its end at any moment.</summary>
public static class Pipes
{
    public const int MaxLineLength = 32 * 1024;

    /// <summary>A failed write is not reported, because the reader sees the same end and knows more about it.</summary>
    public static async Task TryWriteAsync(Stream pipe, string text, CancellationToken ct)
    {
        try
        {
            await pipe.WriteAsync(Encoding.UTF8.GetBytes(text), ct);
        }
        catch (IOException)
        {
        }
    }

    /// <summary>Lines that are not empty, cut to <see cref="MaxLineLength"/>, until either end closes.</summary>
    public static async IAsyncEnumerable<string> LinesAsync(
        Stream pipe, [EnumeratorCancellation] CancellationToken ct = default)
    {
        using var reader = new StreamReader(pipe, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, leaveOpen: true);
        var (buffer, line) = (new char[1024], new StringBuilder());
        while (await ReadAsync(reader, buffer, ct) is var count and > 0)
        {
            for (var i = 0; i < count; i++)
            {
                if (buffer[i] is not ('\n' or '\r'))
                {
                    if (line.Length < MaxLineLength)
                        line.Append(buffer[i]);
                }
                else if (line.Length > 0)
                {
                    yield return line.ToString();
                    line.Clear();
                }
            }
        }
        if (line.Length > 0)
            yield return line.ToString();
    }

    private static async ValueTask<int> ReadAsync(StreamReader reader, char[] buffer, CancellationToken ct)
    {
        try
        {
            return await reader.ReadAsync(buffer, ct);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            return 0;
        }
    }
}
