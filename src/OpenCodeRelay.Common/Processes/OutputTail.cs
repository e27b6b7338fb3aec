using System.Collections.Immutable;

namespace OpenCodeRelay.Common.Processes;

/// <summary>Drains a child's output, so that it never blocks, and keeps the last lines to explain its end.</summary>
public sealed class OutputTail
{
    private const int Kept = 8;
    private const int MaxLineLength = 400;

    private readonly Task _drained;
    private volatile ImmutableList<string> _lines = [];

    public OutputTail(Stream pipe, Func<string, bool>? keep = null) => _drained = DrainAsync(pipe, keep);

    public IReadOnlyList<string> SoFar => _lines;

    public void Clear() => _lines = [];

    /// <summary>For a child that has exited. The wait is short, because a grandchild may hold the pipe open.</summary>
    public async Task<IReadOnlyList<string>> LastAsync()
    {
        await _drained.WaitAsync(TimeSpan.FromMilliseconds(250)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _lines;
    }

    private async Task DrainAsync(Stream pipe, Func<string, bool>? keep)
    {
        await foreach (var line in Pipes.LinesAsync(pipe))
        {
            if (keep?.Invoke(line) ?? true)
                _lines = (_lines.Count < Kept ? _lines : _lines.RemoveAt(0)).Add(line[..Math.Min(line.Length, MaxLineLength)]);
        }
    }
}
