using System.Text.RegularExpressions;

namespace Rig;

/// <summary>What the soak's chats call: the server on stdio, or the gateway, whose server is killed now and then.</summary>
internal sealed class SoakServer(RegistryFolder registry, McpServerProcess? direct, GatewayProcess? gateway, HttpChat? chat) : IDisposable
{
    private static readonly TimeSpan LongestCall = TimeSpan.FromMinutes(6);

    private readonly Lock _lock = new();
    private int _sparing;
    private int _doubts;
    private int _turnedAway;

    public ChildProcess Process => direct?.Process ?? gateway!.Process;

    public int Doubts => _doubts;

    public int TurnedAway => _turnedAway;

    public static async Task<SoakServer> StartAsync(RegistryFolder registry, bool throughGateway)
    {
        if (!throughGateway)
            return new(registry, await McpServerProcess.StartAsync(registry), null, null);

        // The wait is the one that these calls get on stdio.
        var gateway = await GatewayProcess.StartAsync(new() { ["RELAY_REGISTRY_DIR"] = registry.Path, ["SEND_TIMEOUT_MS"] = "300000" });
        return new(registry, null, gateway, (await gateway.SignInAsync()).Chat);
    }

    public static bool IsInDoubt(ToolResult result) => result.Text.StartsWith("The relay server ended during this call", StringComparison.Ordinal);

    public async Task<ToolResult> CallAsync(string tool, object arguments)
    {
        if (direct is not null)
            return await direct.CallAsync(tool, arguments, within: LongestCall);

        // A server that starts during a cut has never seen that laptop, so it says at once that none has the name.
        var result = await chat!.CallAsync(tool, arguments, within: LongestCall);
        while (Regex.Match(result.Text, "^(?:No instance matches )?\"(laptop.*?)\"") is { Success: true } unknown && result.IsError)
        {
            Interlocked.Increment(ref _turnedAway);
            await Wait.Until(() => registry.Read(unknown.Groups[1].Value) is not null, "the laptop to come back");
            result = await chat.CallAsync(tool, arguments, within: LongestCall);
        }

        if (IsInDoubt(result))
            Interlocked.Increment(ref _doubts);
        return result;
    }

    /// <summary>Puts off any kill until the result is disposed.</summary>
    public IDisposable Spare()
    {
        lock (_lock)
            _sparing++;
        return new Sparing(this);
    }

    /// <returns>How many times it killed the server.</returns>
    public async Task<int> KillAtRandomAsync(Random random, CancellationToken finished)
    {
        var kills = 0;
        while (gateway is not null && !finished.IsCancellationRequested)
        {
            if (!TryToKill(gateway))
            {
                await PauseAsync(random.Next(300));
                continue;
            }

            // Counted from the next server's first answer. Otherwise the gateway's backoff would leave it no time to work.
            kills++;
            await chat!.StatusAsync();
            await PauseAsync(random.Next(1_000, 12_000));
        }

        return kills;

        async Task PauseAsync(int milliseconds) => await Task.Delay(milliseconds, finished).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose()
    {
        direct?.Dispose();
        gateway?.Dispose();
    }

    private bool TryToKill(GatewayProcess parent)
    {
        lock (_lock)
        {
            if (_sparing > 0 || parent.Servers is not [var server])
                return false;
            server.Send(Signal.Kill);
            return true;
        }
    }

    private sealed class Sparing(SoakServer server) : IDisposable
    {
        public void Dispose()
        {
            lock (server._lock)
                server._sparing--;
        }
    }
}
