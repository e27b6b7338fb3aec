using System.Diagnostics;
using System.Text;

namespace Rig;

/// <summary>Short set-up commands that must succeed.</summary>
public static class Command
{
    /// <summary>Returns stdout.</summary>
    public static string Run(string program, params string[] arguments)
    {
        using var process = Process.Start(StartInfo(program, arguments, null, null))!;
        process.StandardInput.Close();
        var stdout = ReadOnOwnThread(process.StandardOutput);
        var stderr = ReadOnOwnThread(process.StandardError);
        var command = $"{program} {string.Join(' ', arguments)}";
        if (!Task.WaitAll([stdout, stderr], Wait.Deadline) || !process.WaitForExit(Wait.Deadline))
        {
            process.Kill(entireProcessTree: true);
            throw new TimeoutException($"{command} did not finish.");
        }

        return process.ExitCode == 0
            ? stdout.Result
            : throw new InvalidOperationException($"{command} exited with {process.ExitCode}.\n{stderr.Result}");
    }

    /// <summary>Also looks in sbin, which is often missing from an ordinary user's PATH.</summary>
    public static string Find(string program) =>
        $"{Environment.GetEnvironmentVariable("PATH")}:/usr/sbin:/usr/local/sbin:/sbin"
            .Split(':', StringSplitOptions.RemoveEmptyEntries)
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists)
        ?? throw new FileNotFoundException($"{program} is not installed. Run scripts/test, which gets what the tests need.");

    internal static ProcessStartInfo StartInfo(string program, IEnumerable<string> arguments, Variables? environment, string? directory)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = directory,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        start.Environment.Clear();
        foreach (var (name, value) in Variables.Minimal().With(environment).Where(variable => variable.Value is not null))
            start.Environment[name] = value;
        return start;
    }

    // The caller blocks, so this must not need the thread pool.
    private static Task<string> ReadOnOwnThread(StreamReader reader) =>
        Task.Factory.StartNew(reader.ReadToEnd, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
