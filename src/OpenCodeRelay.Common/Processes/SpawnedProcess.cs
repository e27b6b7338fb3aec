using System.Collections;
using System.IO.Pipes;
using System.Runtime.InteropServices;

namespace OpenCodeRelay.Common.Processes;

/// <summary>A started process. The framework's own class cannot start a session, and changes terminal modes around its children.</summary>
public sealed class SpawnedProcess : IDisposable
{
    private readonly AnonymousPipeServerStream[] _pipes;

    public SpawnedProcess(Command command)
    {
        _pipes = command.Detached ? [new(PipeDirection.Out), new(PipeDirection.In), new(PipeDirection.In)] : [];
        var error = Spawn(command, out var pid);
        foreach (var pipe in _pipes)
            pipe.ClientSafePipeHandle.Dispose();
        if (error != 0)
        {
            Dispose();
            throw new UserError(
                $"Cannot run {command.Program}: {Marshal.GetPInvokeErrorMessage(error)}. Check that it is a program for this machine.", UserError.CannotRun);
        }
        Id = pid;
        var onOwnThread = TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously;
        Exited = Task.Factory.StartNew(Wait, CancellationToken.None, onOwnThread, TaskScheduler.Default);
    }

    public int Id { get; }

    /// <summary>The exit code as a shell reports it: 128 + N for signal N.</summary>
    public Task<int> Exited { get; }

    public Stream Input => _pipes[0];

    public Stream Output => _pipes[1];

    public Stream Errors => _pipes[2];

    public void Dispose()
    {
        foreach (var pipe in _pipes)
            pipe.Dispose();
    }

    private int Spawn(Command command, out int pid)
    {
        Span<byte> actions = stackalloc byte[Libc.OpaqueBytes];
        Span<byte> attributes = stackalloc byte[Libc.OpaqueBytes];
        Span<byte> signals = stackalloc byte[Libc.OpaqueBytes];
        Libc.posix_spawn_file_actions_init(actions);
        for (var descriptor = 0; descriptor < _pipes.Length; descriptor++)
            Libc.posix_spawn_file_actions_adddup2(actions, (int)_pipes[descriptor].ClientSafePipeHandle.DangerousGetHandle(), descriptor);
        if (command.Folder is { } folder)
            Libc.posix_spawn_file_actions_addchdir_np(actions, folder);

        // The runtime ignores SIGPIPE, and a child would inherit that.
        Libc.sigemptyset(signals);
        Libc.sigaddset(signals, Libc.Sigpipe);
        Libc.posix_spawnattr_init(attributes);
        Libc.posix_spawnattr_setsigdefault(attributes, signals);
        Libc.posix_spawnattr_setflags(attributes, (short)(Libc.SpawnSetSigDefault | (command.Detached ? Libc.SpawnSetSid : 0)));

        string?[] argv = [command.Program, .. command.Arguments, null];
        string?[] envp = [.. Variables(command), null];
        var error = Libc.posix_spawn(out pid, command.Program, actions, attributes, argv, envp);
        Libc.posix_spawnattr_destroy(attributes);
        Libc.posix_spawn_file_actions_destroy(actions);
        return error;
    }

    private static IEnumerable<string> Variables(Command command)
    {
        var variables = new Dictionary<string, string?>(command.Variables);
        // OpenCode trusts PWD over its real working directory.
        if (command.Folder is { } folder)
            variables["PWD"] = folder;
        foreach (var (name, hosts) in ProxyBypass.Variables(Environment.GetEnvironmentVariable, command.OwnHostnames))
            variables.TryAdd(name, hosts);
        foreach (DictionaryEntry inherited in Environment.GetEnvironmentVariables())
            variables.TryAdd((string)inherited.Key, (string?)inherited.Value);
        return variables.Where(variable => variable.Value is not null).Select(variable => $"{variable.Key}={variable.Value}");
    }

    private int Wait()
    {
        int status;
        while (Libc.waitpid(Id, out status, 0) < 0)
        {
            if (Marshal.GetLastPInvokeError() != Libc.Eintr)
                return UserError.Failed;
        }

        var signal = status & 0x7f;
        var exitCode = (status >> 8) & 0xff;
        return signal == 0 ? exitCode : 128 + signal;
    }
}
