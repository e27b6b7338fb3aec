using System.Diagnostics;
using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeConnected.Tunnel;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Registering;

/// <summary>Keeps the instance registered, through a tunnel if there is a relay: one attempt, and a loop around it that never gives up.</summary>
internal sealed class RegistrationSupervisor(
    Settings settings, StateFolder state, InstanceDescription instance, NameClaim name, StatusReporter report)
{
    /// <summary>The server takes a file that is 60 s old for abandoned, and an older copy of the script does not touch it.</summary>
    private static readonly TimeSpan BetweenRewrites = TimeSpan.FromSeconds(15);

    private Forward? _forward = settings.Ssh is null ? null : Forward.To(instance.LocalPort);
    private SshWorkarounds _workarounds = new();
    private long? _registeredAt;

    public async Task RunAsync(CancellationToken ct)
    {
        using var wake = new WakeDetector(TimeProvider.System);
        var pauses = new RetryPauses();
        while (true)
        {
            _registeredAt = null;
            if (await AttemptAsync(wake, ct) is not { } failure)
                continue;
            _forward = _forward?.After(failure.Kind);
            _workarounds = _workarounds.After(failure.Kind);
            if (failure.Kind == FailureKind.OtherForwardFailed)
                continue;
            var woke = wake.Next;
            TimeSpan? registeredFor = _registeredAt is { } at ? Stopwatch.GetElapsedTime(at) : null;
            await PauseAsync(pauses.After(failure.Kind, registeredFor), woke, ct);
            ct.ThrowIfCancellationRequested();
            if (woke.IsCancellationRequested)
                pauses.Reset();
        }
    }

    private static async Task PauseAsync(TimeSpan pause, CancellationToken woke, CancellationToken ct)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(woke, ct);
        await Task.Delay(pause, either.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <returns>Null if the next attempt can follow at once.</returns>
    private async Task<RegistrationException?> AttemptAsync(WakeDetector wake, CancellationToken ct)
    {
        Registrar? registrar = null;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(ct);
        var beating = Task.CompletedTask;
        try
        {
            var jumpShell = settings.Ssh is null ? null : state.Install("jump-shell.sh", Command.Script(typeof(RegistrationSupervisor), "jump-shell.sh"));
            registrar = new Registrar(settings.Ssh, _forward, _workarounds with { JumpShell = jumpShell })
            {
                Woke = wake.Next,
                Patience = settings.Timeouts.Silence,
            };
            await registrar.OpenAsync(settings.RegistryFolder, ct);
            if (_forward is not null && instance.Password is null)
                await RequireLoopbackAsync(registrar, _forward.RelayPort, ct);
            beating = Heartbeat.RunAsync(registrar, isTunnelled: _forward is not null, ending.Token);
            if (_forward is not { IsProbe: true })
                await StayRegisteredAsync(registrar, wake, ct);
            _forward = Forward.To(instance.LocalPort);
            return null;
        }
        catch (Exception error) when (!ct.IsCancellationRequested)
        {
            // Any other error, such as running out of processes or descriptors, may pass too, so it is retried.
            var failure = error as RegistrationException ?? new RegistrationException(FailureKind.Refused, error.Message);
            if (failure.Kind == FailureKind.OtherForwardFailed)
                report.Note(failure.Message);
            else
                report.Failed(failure);
            return failure;
        }
        finally
        {
            await ending.CancelAsync();
            await beating.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (registrar is not null)
                await registrar.CloseAsync(release: ct.IsCancellationRequested);
        }
    }

    private async Task RequireLoopbackAsync(Registrar registrar, int port, CancellationToken ct)
    {
        var addresses = (await registrar.AskAsync(["listeners", $"{port}"], ct)).Rest.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (addresses.Length == 0)
            report.Note($"The relay does not show where port {port} is bound. Make sure that its sshd does not have \"GatewayPorts yes\".");
        if (!addresses.All(ListenAddresses.IsLoopback))
        {
            throw new RegistrationException(
                FailureKind.Exposed,
                "The relay opened the port to its whole network and this instance has no password, so the tunnel was closed. "
                + "Set \"GatewayPorts no\" in the relay's sshd_config, or start with --protect.");
        }
    }

    private async Task StayRegisteredAsync(Registrar registrar, WakeDetector wake, CancellationToken ct)
    {
        var (port, connectedAt) = (_forward?.RelayPort ?? instance.LocalPort, DateTimeOffset.UtcNow);
        (Registration Registration, long At)? written = null;
        while (true)
        {
            // Taken before asking, so that a wake or a change in between is not missed.
            var woke = wake.Next;
            var changed = instance.NextChange;
            var current = instance.At(port, connectedAt);
            var isDueForRewrite = written is not { } last || current != last.Registration || Stopwatch.GetElapsedTime(last.At) > BetweenRewrites;
            if (isDueForRewrite || !(await registrar.AskAsync(["check"], ct)).Ok)
            {
                written = (current, Stopwatch.GetTimestamp());
                var registeredName = await name.RegisterAsync(registrar, current, instance.Password, ct);
                await report.RegisteredAsync(registeredName, port, ct);
            }

            _registeredAt ??= Stopwatch.GetTimestamp();

            registrar.Woke = woke;
            using var either = CancellationTokenSource.CreateLinkedTokenSource(woke, ct);
            await Task.WhenAny(registrar.Ended, changed, Task.Delay(registrar.Patience / 2, either.Token));
            ct.ThrowIfCancellationRequested();
            if (registrar.Ended.IsCompleted)
                throw await registrar.WhyItEndedAsync();
        }
    }
}
