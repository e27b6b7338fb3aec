using System.Diagnostics;
using System.Net.Sockets;
using System.Text.Json;
using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Hosting;

/// <summary>
/// OpenCode 2's background service, in which plain <c>opencode</c> runs its sessions. It is not the launcher's: the
/// launcher starts it if need be, follows it wherever it restarts, and leaves it running.
/// </summary>
internal sealed class SharedService(string program, Settings settings)
{
    private const string UsualFile = "service.json";

    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ToStart = TimeSpan.FromMinutes(2);

    /// <summary>Whoever restarts or upgrades the service starts the next one within this, and must not be raced.</summary>
    private static readonly TimeSpan ToComeBack = TimeSpan.FromSeconds(5);

    /// <summary>One that is told to stop closes its port first. Its new settings are saved only once it has exited.</summary>
    private static readonly TimeSpan ToExit = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan AfterFailure = TimeSpan.FromSeconds(30);

    private string _file = Path.Join(settings.OpenCodeStateFolder, UsualFile);

    /// <summary>Read afresh each time. Null while there is no service.</summary>
    public ServiceAddress? Address => ServiceAddress.Read(_file);

    /// <summary>Plain <c>opencode</c> then keeps a private server too.</summary>
    public bool IsDisabled
    {
        get
        {
            try
            {
                var text = StateFolder.Try(() => File.ReadAllText(Path.Join(settings.OpenCodeFolder, UsualFile)));
                return text is not null && JsonSerializer.Deserialize(text, StateJson.Default.ServiceSettings)?.Disabled == true;
            }
            catch (JsonException)
            {
                return false;
            }
        }
    }

    /// <summary>OpenCode's own command does nothing if the service is running already.</summary>
    /// <exception cref="UserError">It did not start.</exception>
    public async Task<ServiceAddress> StartAsync(CancellationToken ct)
    {
        await using var child = new GuardedProcess(new Command(program, ["service", "start"]) { Detached = true });
        var (output, errors) = (new OutputTail(child.Process.Output), new OutputTail(child.Process.Errors));
        await Task.WhenAny(child.Exited, Task.Delay(ToStart, ct));
        var exitCode = await child.StopAsync();
        ct.ThrowIfCancellationRequested();

        // Each release channel has a file of its own, and the command prints the address of this program's.
        var printed = await output.LastAsync();
        var files = StateFolder.Try(() => Directory.GetFiles(settings.OpenCodeStateFolder, "service*.json")) ?? [];
        _file = Array.Find(files, file => printed.Contains(ServiceAddress.Read(file)?.ToString())) ?? _file;
        if (exitCode == 0 && Address is { } address)
            return address;
        throw new UserError(
            $"OpenCode's background service did not start (exit code {exitCode}). {string.Join(' ', await errors.LastAsync())}\n"
            + "Run opencode service start to see why, or add --standalone for a private server.",
            UserError.Failed);
    }

    /// <summary>Starts it again whenever it stays away, since nobody may be at the desk to do that.</summary>
    public async Task KeepRunningAsync(Log log, CancellationToken ct)
    {
        while (true)
        {
            await UntilItStaysAwayAsync(ct);
            try
            {
                log.Write($"OpenCode's background service had stopped. Started it again at {await StartAsync(ct)}.");
            }
            catch (UserError error)
            {
                log.Write(error.Message);
                await Task.Delay(AfterFailure, ct);
            }
        }
    }

    public async Task UntilPasswordChangesAsync(string? password, CancellationToken ct)
    {
        while (Address is not { } address || address.Password == password)
            await Task.Delay(Poll, ct);
    }

    /// <summary>Joins a caller to wherever the service is now. While there is none, the caller is hung up on.</summary>
    public Task PassOnAsync(NetworkStream caller) =>
        Address is { } address ? LoopbackBridge.PassOnAsync(caller, address.Host, address.Url.Port) : Task.CompletedTask;

    private async Task UntilItStaysAwayAsync(CancellationToken ct)
    {
        var last = Address;
        var lastListening = Stopwatch.GetTimestamp();
        for (var lastAlive = lastListening; Stopwatch.GetElapsedTime(lastAlive) < ToComeBack;)
        {
            await Task.Delay(Poll, ct);
            if (Address is { } address && await IsListeningAsync(address, ct))
                (last, lastListening) = (address, Stopwatch.GetTimestamp());
            if (last is { IsAlive: true } && Stopwatch.GetElapsedTime(lastListening) < ToExit)
                lastAlive = Stopwatch.GetTimestamp();
        }
    }

    private static async Task<bool> IsListeningAsync(ServiceAddress address, CancellationToken ct)
    {
        try
        {
            using var probe = new TcpClient();
            await probe.ConnectAsync(address.Host, address.Url.Port, ct);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
