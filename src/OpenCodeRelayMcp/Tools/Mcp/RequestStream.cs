using OpenCode.Client.Http;
using OpenCodeRelayMcp.Attaching;
using OpenCodeRelayMcp.Tools.Arguments;

namespace OpenCodeRelayMcp.Tools.Mcp;

/// <summary>Standard input, with oversized strings cut before they can fill memory, and its end made known.</summary>
/// <param name="ending">Runs before the reader learns of the end, while replies can still be written.</param>
internal sealed class RequestStream(Stream input, LongUrls urls, Func<Task> ending)
    : ClippedJsonStream(input, LongestString, setAside: (path, start) => IsFile(path, start) ? urls.Open() : null)
{
    /// <summary>More than the longest message in its most wasteful escaping, so that a cut one is still refused as too long.</summary>
    private const int LongestString = (6 * ToolArguments.LongestText) + 1024;

    protected override async ValueTask<int> ReadSourceAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        // A read of standard input cannot be cancelled, only abandoned.
        var read = await base.ReadSourceAsync(buffer, cancellation).AsTask().WaitAsync(cancellation);
        if (read == 0)
            await ending();
        else if (buffer.Span[..read].Contains((byte)'\n'))
            StartDocument();
        return read;
    }

    private static bool IsFile(string path, string start) =>
        path == $"params.arguments.{ToolSpecs.Attach.Name}" && start.TrimStart().StartsWith("data:", StringComparison.OrdinalIgnoreCase);
}
