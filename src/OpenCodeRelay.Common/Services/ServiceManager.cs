using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelay.Common.Services;

/// <summary>The user's systemd or launchd, as it concerns one service.</summary>
/// <param name="tool">The program that controls it.</param>
internal abstract class ServiceManager(Command tool)
{
    /// <summary>Short enough for someone who is waiting, and long enough not to spin when the cause stays.</summary>
    protected const int RestartSeconds = 5;

    /// <summary>Where the service's unit is, or would be written.</summary>
    public string UnitPath { get; protected set; } = "";

    /// <summary>Shows how the service is doing.</summary>
    public abstract string StatusCommand { get; }

    /// <summary>What any service of this manager lacks, with the cure.</summary>
    public abstract string? Lack { get; }

    /// <summary>Stands in each file that is ours to replace.</summary>
    public static string Mark(string name) => $"Written by {name} to keep itself running";

    /// <returns>The manager, or else why there is none.</returns>
    public static async Task<(ServiceManager? Manager, string? WhyNone)> FindAsync(string name)
    {
        ServiceManager? manager = (Executables.OnPath("launchctl"), Executables.OnPath("systemctl")) switch
        {
            ({ } launchctl, _) => new Launchd(launchctl, name),
            (_, { } systemctl) => new Systemd(systemctl, name),
            _ => null,
        };
        if (manager is null)
            return (null, "This system has neither systemd nor launchd.");
        return await manager.ConnectAsync() is { } problem ? (null, problem) : (manager, null);
    }

    public abstract string ComposeUnit(string scriptPath);

    public abstract Task<bool> IsRunningAsync();

    /// <summary>Starts it from the unit as that is now, and at every login or boot from now on.</summary>
    public abstract Task StartAsync();

    public abstract Task StopAsync();

    /// <summary>Has the manager forget a stopped service.</summary>
    public abstract Task RemoveAsync(Action deleteUnit);

    /// <summary>Sets <see cref="UnitPath"/>.</summary>
    /// <returns>Why the manager cannot be reached, and the cure.</returns>
    protected abstract Task<string?> ConnectAsync();

    protected async Task<(bool Succeeded, string Said)> TryAsync(params string[] arguments)
    {
        using var child = new SpawnedProcess(tool with { Arguments = [.. tool.Arguments, .. arguments], Detached = true });
        var (output, errors) = (new OutputTail(child.Output), new OutputTail(child.Errors));
        var succeeded = await child.Exited == 0;
        return (succeeded, string.Join(' ', await (succeeded ? output : errors).LastAsync()));
    }

    protected async Task DoAsync(params string[] arguments)
    {
        if (await TryAsync(arguments) is (false, var said))
            throw new UserError($"{Path.GetFileName(tool.Program)} {arguments[0]} failed: {said}", UserError.Failed);
    }
}
