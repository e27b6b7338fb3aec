using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelayGateway.Children;

/// <summary>The server's <c>watch</c> command, which sends the pushes.</summary>
internal static class Watch
{
    /// <summary>Bad settings end it at once. Its first look at the machines may take much longer, and is waited for only this long.</summary>
    private static readonly TimeSpan ToCheckSettings = TimeSpan.FromSeconds(10);

    public static bool IsWanted => Product.Variable("NOTIFY_URL") is not null || Product.Variable("NOTIFY_CMD") is not null;

    public static Task<Supervisor> StartAsync(Command server, CancellationToken stopping) =>
        Supervisor.StartAsync(server with { Arguments = ["watch"] }, UseAsync, readyWords: ": watching ", stopping);

    private static async Task UseAsync(SpawnedProcess child, Action ready)
    {
        // Its events quote the work, so they stay out of the log.
        var ended = child.Output.CopyToAsync(Stream.Null);
        if (await Task.WhenAny(ended, Task.Delay(ToCheckSettings)) != ended)
            ready();
        await ended;
    }
}
