namespace Benchmarks;

internal static class LauncherBench
{
    private static readonly TimeSpan IdleFor = TimeSpan.FromSeconds(30);

    public static async Task RunAsync()
    {
        using var sshd = await Sshd.StartAsync();
        using var registry = new RegistryFolder();
        foreach (var version in new[] { OpenCodeBinaries.V1, OpenCodeBinaries.V2 })
        {
            using var sandbox = new Sandbox(version);
            await StartAsync(sandbox, LauncherProcess.EnvironmentFor(sandbox, "laptop", registry, sshd));

            using var launcher = await LauncherProcess.StartAsync(sandbox, $"idle-{version}", registry, sshd);
            var before = CpuMilliseconds(launcher.Process.Id);
            await Task.Delay(IdleFor);
            new Sample([(CpuMilliseconds(launcher.Process.Id) - before) / IdleFor.TotalMilliseconds * 100]).Print($"launcher, {version}: CPU while idle for {IdleFor.TotalSeconds} s", "%");
            new Sample([Sample.Mebibytes(launcher.Process.ResidentBytes)]).Print($"launcher, {version}: resident memory, without OpenCode and ssh", "MiB");
        }
    }

    /// <summary>A script in OpenCode's place says when it is started.</summary>
    private static async Task StartAsync(Sandbox sandbox, Variables environment)
    {
        using var folder = new TempFolder();
        var script = folder.WriteExecutable("opencode", $"#!/bin/sh\n[ \"$1\" != --version ] || exec echo {sandbox.Version}\necho started >\"$MARK\"\n");
        var mark = folder.PathOf("mark");
        Command.Run("mkfifo", mark);
        foreach (var (label, program) in new[] { ("floor: start OpenCode directly", script), ("start OpenCode through the launcher", Programs.Launcher) })
        {
            var sample = await Sample.TakeAsync(20, async () =>
            {
                ChildProcess child = null;
                var time = await Sample.TimeAsync(() =>
                {
                    child = ChildProcess.Start(program, [], environment.With(new Variables { ["OPENCODE_BIN"] = script, ["MARK"] = mark }), sandbox.Directory);
                    return Wait.For(Task.Run(() => File.ReadAllText(mark)), "OpenCode to be started", details: child.LastOutput);
                });
                child.Dispose();
                return time;
            });
            sample.Print($"launcher, {sandbox.Version}: {label}");
        }
    }

    private static double CpuMilliseconds(int id)
    {
        using var process = System.Diagnostics.Process.GetProcessById(id);
        return process.TotalProcessorTime.TotalMilliseconds;
    }
}
