namespace Rig;

/// <summary>Gives an OpenCode a git that can be held up. OpenCode 1.19 runs git between reporting a failed turn as idle and closing its reply.</summary>
public sealed class SlowGit : IDisposable
{
    private readonly TempFolder _folder = new();

    /// <summary>Before its OpenCode is started.</summary>
    public SlowGit(Sandbox sandbox)
    {
        var (realGit, delay) = (Command.Run("sh", "-c", "command -v git").Trim(), _folder.PathOf("delay"));
        _folder.WriteExecutable("git", $"#!/bin/sh\n[ ! -e {delay} ] || . {delay}\nexec {realGit} \"$@\"\n");
        sandbox.Environment["PATH"] = $"{_folder.Path}:{Environment.GetEnvironmentVariable("PATH")}";
    }

    public void HoldAt(ShellGate gate) => _folder.Write("delay", gate.Command);

    public void DelayNextRun(TimeSpan delay) => _folder.Write("delay", $"rm -f {_folder.PathOf("delay")}; sleep {delay.TotalSeconds:0}");

    public void Dispose() => _folder.Dispose();
}
