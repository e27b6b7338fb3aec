using System.Collections.Concurrent;

namespace OpenCodeRelayGateway;

/// <summary>On stderr. Nothing that a stranger does is logged, so that none can fill a disk.</summary>
internal static class Log
{
    private const int LongestLine = 2000;

    private static readonly ConcurrentDictionary<string, bool> KnownDefects = new();

    public static void Line(string text) => Write($"{DateTime.UtcNow:s}Z {text.OneLine(LongestLine)}");

    /// <summary>Once, since a stranger might be able to repeat it. Its message is left out, since that might quote a request.</summary>
    public static void Defect(Exception defect)
    {
        var line = $"failed inside: {defect.GetType().Name} {defect.StackTrace}".OneLine(LongestLine);
        if (KnownDefects.TryAdd(line, true))
            Line(line);
    }

    /// <summary>Indented, since a child may quote a chat, and that must not pass for a line of ours.</summary>
    public static void PassOn(string childsLine) => Write($"  {childsLine.Visible()}");

    private static void Write(string line)
    {
        try
        {
            StandardStreams.Error.WriteLine(line);
        }
        catch (Exception error) when (error.IsDiskTrouble())
        {
            // A full disk or a closed terminal must stop neither a call nor a revocation.
        }
    }
}
