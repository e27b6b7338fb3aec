using System.Text.Json;
using System.Text.Json.Nodes;
using ModelContextProtocol.Protocol;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelayGateway.Forwarding;

/// <summary>The stdio server, across its restarts. A call goes to one run of it, once.</summary>
internal sealed class Server
{
    private static readonly TimeSpan BetweenChecks = TimeSpan.FromSeconds(5);

    private volatile Run? _latest;

    /// <summary>What the latest run said of itself.</summary>
    public InitializeResult Handshake => Latest.Handshake;

    private Run Latest => _latest ?? throw new InvalidOperationException("The server has not been started.");

    /// <summary>Offers one child to calls, until it ends.</summary>
    /// <exception cref="TimeoutException">It has stopped answering.</exception>
    public async Task ServeAsync(SpawnedProcess child, Action ready)
    {
        var link = new ServerLink(child);
        JsonObject hello = new()
        {
            ["protocolVersion"] = Revisions.OfServer,
            ["capabilities"] = new JsonObject(),
            ["clientInfo"] = new JsonObject { ["name"] = Product.Name, ["version"] = Release.Version },
        };
        if (await AskPromptlyAsync(link, RequestMethods.Initialize, hello) is not JsonRpcResponse { Result: { } handshake })
            return;
        link.Notify(NotificationMethods.InitializedNotification);

        var (previous, run) = (_latest, new Run(link, handshake.Deserialize(McpJson.Of<InitializeResult>()) ?? throw new JsonException()));
        _latest = run;
        previous?.Next.TrySetResult(run);
        ready();

        while (await AskPromptlyAsync(link, RequestMethods.Ping) is not null)
            await Task.WhenAny(link.Ended, Task.Delay(BetweenChecks));
    }

    /// <summary>Tells the calls that wait for another run that there will be none.</summary>
    public void Close() => Latest.Next.TrySetCanceled();

    /// <returns>Null if no run has answered within <see cref="Limits.WaitForServer"/>, or none will.</returns>
    public async Task<ServerLink?> FindLiveAsync(CancellationToken cancellation)
    {
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        waiting.CancelAfter(Limits.WaitForServer);
        try
        {
            // A dying process still takes input. Asking first lets a call wait for the next one, and not end in doubt.
            var run = Latest;
            while (await run.Link.AskAsync(RequestMethods.Ping, null, null, waiting.Token) is null)
                run = await run.Next.Task.WaitAsync(waiting.Token);
            return run.Link;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return null;
        }
    }

    private static async Task<JsonRpcMessage?> AskPromptlyAsync(ServerLink link, string method, JsonObject? parameters = null)
    {
        try
        {
            return await link.AskAsync(method, parameters, null, CancellationToken.None).WaitAsync(Limits.ServerSilence);
        }
        catch (TimeoutException)
        {
            throw new TimeoutException($"answered nothing for {Limits.ServerSilence.TotalSeconds} s, and was stopped");
        }
    }

    private sealed record Run(ServerLink Link, InitializeResult Handshake)
    {
        public TaskCompletionSource<Run> Next { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
