using System.Text;

namespace OpenCodeRelay.Common;

/// <summary>Always UTF-8, and without the terminal set-up that <see cref="Console.Out"/> does on its first write.</summary>
public static class StandardStreams
{
    public static TextWriter Output { get; } = Open(Console.OpenStandardOutput());

    public static TextWriter Error { get; } = Open(Console.OpenStandardError());

    private static TextWriter Open(Stream stream) =>
        TextWriter.Synchronized(new StreamWriter(stream, new UTF8Encoding(false)) { AutoFlush = true });
}
