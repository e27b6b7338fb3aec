using System.Runtime.InteropServices;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelay.Common.Services;

/// <summary>Installs, updates or removes one service. If the new service does not work, all is put back as it was.</summary>
public sealed class ServiceInstaller
{
    private static readonly TimeSpan ToStart = TimeSpan.FromMinutes(2.5);
    private static readonly TimeSpan BetweenChecks = TimeSpan.FromMilliseconds(100);

    private readonly ServiceManager _manager;
    private readonly StartScript _script;
    private readonly ServiceLog _log;
    private readonly ServiceFile _unitFile;
    private readonly ServiceFile _scriptFile;

    private ServiceInstaller(string name, ServiceManager manager)
    {
        (_manager, _script, _log) = (manager, new(name), new(name));
        _scriptFile = new(_script.Path, ServiceFile.Private);
        _unitFile = new(manager.UnitPath, ServiceFile.Private | UnixFileMode.GroupRead | UnixFileMode.OtherRead);
        var isThere = UnixFiles.Stamp(manager.UnitPath) is not null;
        if (isThere && _unitFile.Before?.Contains(ServiceManager.Mark(name), StringComparison.Ordinal) != true)
        {
            throw new UserError(
                $"{manager.UnitPath} was not written by {Service.InstallFlag}, so it is left as it is. To replace it, stop that service and remove the file first.",
                UserError.Failed);
        }
    }

    private bool WasInstalled => _unitFile.Before is not null;

    public static async Task<int> InstallAsync(Service service)
    {
        var (manager, whyNone) = await ServiceManager.FindAsync(service.Name);
        if (manager is null)
        {
            throw new UserError(
                $"{whyNone} No service was installed.\nWithout one, run this in tmux or under any supervisor, in this folder and with the same settings:\n  {service.CommandLine}",
                UserError.Failed);
        }

        await new ServiceInstaller(service.Name, manager).ReplaceAsync(service);
        return 0;
    }

    public static async Task<int> UninstallAsync(string name)
    {
        var (manager, whyNone) = await ServiceManager.FindAsync(name);
        var installer = new ServiceInstaller(name, manager ?? throw new UserError($"{whyNone} No service was removed.", UserError.Failed));
        await manager.StopAsync();
        await installer.RemoveAsync();
        Say(installer.WasInstalled ? $"Stopped and removed the service {name}." : $"No service {name} is installed.");
        if (File.Exists(installer._script.AdditionsPath))
            Say($"{installer._script.AdditionsPath} is your own file, and is still there.");
        return 0;
    }

    private static void Say(string text) => StandardStreams.Output.WriteLine(text.Visible());

    private static bool IsAlive(int processId) => Libc.kill(processId, 0) == 0;

    private async Task ReplaceAsync(Service service)
    {
        using var interrupted = new CancellationTokenSource();
        void Interrupt(PosixSignalContext signal)
        {
            signal.Cancel = true;
            interrupted.Cancel();
        }

        using PosixSignalRegistration keyboard = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt),
            termination = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt),
            hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Interrupt);

        var variables = new ServiceVariables(service);
        var wasRunning = await _manager.IsRunningAsync();
        foreach (var lack in FindLacks(service, variables))
            Say($"Note: {lack}");
        Say($"Starting the service {service.Name}.");
        try
        {
            _scriptFile.Replace(_script.Compose(service, variables.Recorded, _log));
            _unitFile.Replace(_manager.ComposeUnit(_script.Path));
            var success = await RestartAsync(service, interrupted.Token);
            Say($"  runs      {service.CommandLine}");
            Say($"  in        {Environment.CurrentDirectory}");
            Say($"  settings  {string.Join(", ", service.Settings.Where(variables.Recorded.ContainsKey).Order(StringComparer.Ordinal).DefaultIfEmpty("none"))}");
            Say($"  log       {_log.Path}");
            Say(success);
        }
        catch (Exception failure) when (failure is UserError or OperationCanceledException)
        {
            var reason = failure is UserError ? failure.Message : "Interrupted.";
            throw new UserError($"{reason}\n{await PutBackAsync(wasRunning)}", UserError.Failed);
        }
    }

    private IEnumerable<string> FindLacks(Service service, ServiceVariables variables)
    {
        var additions = ServiceFile.Read(_script.AdditionsPath);
        List<string> missing = [.. variables.Missing.Where(name => !StartScript.Sets(additions, name))];
        if (missing.Count > 0)
        {
            yield return $"The service does not get {string.Join(", ", missing)} from this shell. {service.CureForMissing}"
                + $"Put any that it needs in {_script.AdditionsPath}, as NAME='value', and run this again.";
        }

        List<string> dropped = [.. service.Settings.Where(name => StartScript.Sets(_scriptFile.Before, name) && !variables.Recorded.ContainsKey(name))];
        if (dropped.Count > 0)
            yield return $"The earlier service had {string.Join(", ", dropped)}, and this one does not. To keep a setting, give it again.";
        foreach (var lack in service.Lacks.Append(_manager.Lack).OfType<string>())
            yield return lack;
    }

    /// <returns>What the service's own check says.</returns>
    private async Task<string> RestartAsync(Service service, CancellationToken interrupted)
    {
        await _manager.StopAsync();
        var earlier = _log.LastRun()?.FirstLine;
        await _manager.StartAsync();

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(interrupted);
        deadline.CancelAfter(ToStart);
        try
        {
            while (true)
            {
                await Task.Delay(BetweenChecks, deadline.Token);
                if (_log.LastRun() is not { } run || run.FirstLine == earlier)
                    continue;
                if (!IsAlive(run.ProcessId))
                    throw new UserError($"The service ended as it started.{LastWords(earlier)}");
                if (await service.Works(run.ProcessId, deadline.Token) is { } success)
                    return success;
            }
        }
        catch (OperationCanceledException) when (!interrupted.IsCancellationRequested)
        {
            throw new UserError($"The service did not work within {ToStart.TotalSeconds} s.{LastWords(earlier)}");
        }
    }

    private string LastWords(string? earlier) => _log.LastRun() is { LastOutput.Count: > 0 } run && run.FirstLine != earlier
        ? string.Concat(run.LastOutput.Select(line => $"\n  {line.OneLine(1000)}").Prepend(" It said:"))
        : $" It wrote nothing to {_log.Path}. To see why, run the same command without {Service.InstallFlag}.";

    /// <returns>A sentence on how things stand.</returns>
    private async Task<string> PutBackAsync(bool wasRunning)
    {
        await _manager.StopAsync();
        if (!WasInstalled)
        {
            await RemoveAsync();
            return "No service was installed. Mend that, and run this again.";
        }

        _scriptFile.Restore();
        _unitFile.Restore();
        if (wasRunning)
            await _manager.StartAsync();
        return $"The earlier service is {(wasRunning ? "started again" : "left stopped")}, with its own settings: see {_manager.StatusCommand}";
    }

    private async Task RemoveAsync()
    {
        await _manager.RemoveAsync(deleteUnit: () => _unitFile.Replace(null));
        _scriptFile.Replace(null);
    }
}
