using System.Collections.Concurrent;
using System.Diagnostics;

namespace Rig;

/// <summary>A process with captured output. Disposing it kills it and everything it started.</summary>
public sealed class ChildProcess : IDisposable
{
    private static readonly TimeSpan LastOutputGrace = TimeSpan.FromSeconds(1);

    private readonly Process _process;
    private readonly RunningProcess? _self;
    private readonly string _name;
    private readonly Journal<Line> _lines = new();
    private readonly ConcurrentBag<RunningProcess> _seenDescendants = [];

    private ChildProcess(ProcessStartInfo start, Action<string>? onStdoutLine)
    {
        _name = Path.GetFileName(start.FileName);
        _process = Process.Start(start)!;
        Id = _process.Id;
        _self = RunningProcess.Find(Id);
        Exited = FollowAsync(onStdoutLine);
        Leftovers.Track(this);
    }

    public int Id { get; }

    /// <summary>The exit code (128 plus the number of a fatal signal), once the output has been read. It has no deadline.</summary>
    public Task<int> Exited { get; }

    public bool HasExited => Exited.IsCompleted;

    public StreamWriter Stdin => _process.StandardInput;

    public string Stdout => string.Join('\n', _lines.Entries.Where(line => !line.IsError).Select(line => line.Text));

    public string Stderr => string.Join('\n', _lines.Entries.Where(line => line.IsError).Select(line => line.Text));

    public long ResidentBytes
    {
        get
        {
            _process.Refresh();
            return _process.WorkingSet64;
        }
    }

    public int DescriptorCount =>
        OperatingSystem.IsLinux()
            ? Directory.GetFileSystemEntries($"/proc/{Id}/fd").Length
            : Command.Run("lsof", "-p", $"{Id}", "-Ff").Split('\n').Count(line => line is ['f', >= '0' and <= '9', ..]);

    /// <param name="environment">Added to <see cref="Variables.Minimal"/>.</param>
    /// <param name="onStdoutLine">Takes the lines of stdout, which are then not kept.</param>
    public static ChildProcess Start(
        string program,
        IEnumerable<string>? arguments = null,
        Variables? environment = null,
        string? directory = null,
        Action<string>? onStdoutLine = null) =>
        new(Command.StartInfo(program, arguments ?? [], environment, directory), onStdoutLine);

    /// <summary>Runs a program to its end, whatever its exit code.</summary>
    public static async Task<(int ExitCode, string Stdout, string Stderr)> RunAsync(
        string program,
        IEnumerable<string>? arguments = null,
        Variables? environment = null,
        string? directory = null,
        string stdin = "")
    {
        using var child = Start(program, arguments, environment, directory);
        await Wait.For(child.Stdin.WriteAsync(stdin), $"{child._name} to read its input", details: child.LastOutput);
        child.Stdin.Close();
        return (await child.WaitForExitAsync(), child.Stdout, child.Stderr);
    }

    public string LastOutput() =>
        $"Last output of {_name} ({(Exited.IsCompletedSuccessfully ? $"exited with {Exited.Result}" : "running")}):\n"
        + string.Join('\n', _lines.Entries.TakeLast(25).Select(line => "  " + line.Text[..Math.Min(line.Text.Length, 500)]));

    /// <summary>The first line, on either stream and whenever it was written, that contains the text.</summary>
    public async Task<string> WaitForLineAsync(string text, TimeSpan? within = null)
    {
        var search = _lines.FindAsync(line => line.Text.Contains(text, StringComparison.Ordinal));
        var found = await Wait.For(search, $"{_name} to print \"{text}\"", within, LastOutput);
        return found?.Text ?? throw new InvalidOperationException($"{_name} exited without printing \"{text}\".\n{LastOutput()}");
    }

    /// <summary>Like <see cref="Wait.Until(Func{Task{bool}}, string, TimeSpan?, Func{string}?)"/>, but an exit fails it at once.</summary>
    public Task WaitUntilAsync(Func<Task<bool>> condition, string what, TimeSpan? within = null) =>
        Wait.Until(
            async () => await condition() || (HasExited ? throw new InvalidOperationException($"{_name} exited before {what}.\n{LastOutput()}") : false),
            what,
            within,
            LastOutput);

    public Task<int> WaitForExitAsync(TimeSpan? within = null) => Wait.For(Exited, $"{_name} to exit", within, LastOutput);

    /// <summary>Those returned are remembered, so that they are ended on disposal even as orphans.</summary>
    public IReadOnlyList<RunningProcess> Descendants()
    {
        var descendants = _self is { IsAlive: true } ? RunningProcess.DescendantsOf(Id) : [];
        foreach (var descendant in descendants)
            _seenDescendants.Add(descendant);
        return descendants;
    }

    public void Send(Signal signal)
    {
        Descendants();
        _self?.Send(signal);
    }

    public void SendToTree(Signal signal)
    {
        Send(signal);
        foreach (var descendant in _seenDescendants.Distinct())
            descendant.Send(signal);
    }

    /// <summary>Returns once the whole tree is gone.</summary>
    public async Task KillAsync()
    {
        KillTree();
        await WaitForExitAsync();
        await Wait.Until(() => !_seenDescendants.Any(process => process.IsAlive), $"the children of {_name} to end");
    }

    public void Dispose()
    {
        if (!Leftovers.Release(this))
            return;
        KillTree();
        _process.WaitForExit(Wait.Deadline);
        Exited.ContinueWith(_ => _process.Dispose(), TaskScheduler.Default);
    }

    private void KillTree()
    {
        // Stopped first, so that none of them starts another or tidies up after its parent.
        SendToTree(Signal.Stop);
        SendToTree(Signal.Kill);
    }

    private async Task<int> FollowAsync(Action<string>? onStdoutLine)
    {
        var reading = Task.WhenAll(
            ReadAsync(_process.StandardOutput, onStdoutLine ?? (text => _lines.Add(new(text, IsError: false)))),
            ReadAsync(_process.StandardError, text => _lines.Add(new(text, IsError: true))));
        await _process.WaitForExitAsync().ConfigureAwait(false);
        // An orphan can hold the pipes open for ever.
        await Task.WhenAny(reading, Task.Delay(LastOutputGrace)).ConfigureAwait(false);
        _lines.Close();
        return _process.ExitCode;
    }

    private static async Task ReadAsync(StreamReader reader, Action<string> onLine)
    {
        using (reader)
        {
            while (await reader.ReadLineAsync().ConfigureAwait(false) is { } line)
                onLine(line);
        }
    }

    private sealed record Line(string Text, bool IsError);
}
