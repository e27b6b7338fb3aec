using System.Runtime.InteropServices;

namespace OpenCodeRelay.Common.Processes;

/// <summary>What the framework lacks. Structures are opaque buffers, because their layout differs between Linux and macOS.</summary>
internal static partial class Libc
{
    public const int OpaqueBytes = 1024;
    public const int Eintr = 4;
    public const int Sigpipe = 13;
    public const int Sigterm = 15;
    public const int ExecuteOk = 1;
    public const short SpawnSetSigDefault = 0x04;

    private const string Library = "libc";

    public static short SpawnSetSid => OperatingSystem.IsLinux() ? (short)0x80 : (short)0x400;

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawn(
        out int pid, string path, Span<byte> actions, Span<byte> attributes, string?[] argv, string?[] envp);

    [LibraryImport(Library)]
    public static partial void posix_spawn_file_actions_init(Span<byte> actions);

    [LibraryImport(Library)]
    public static partial void posix_spawn_file_actions_adddup2(Span<byte> actions, int from, int to);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void posix_spawn_file_actions_addchdir_np(Span<byte> actions, string path);

    [LibraryImport(Library)]
    public static partial void posix_spawn_file_actions_destroy(Span<byte> actions);

    [LibraryImport(Library)]
    public static partial void posix_spawnattr_init(Span<byte> attributes);

    [LibraryImport(Library)]
    public static partial void posix_spawnattr_setflags(Span<byte> attributes, short flags);

    [LibraryImport(Library)]
    public static partial void posix_spawnattr_setsigdefault(Span<byte> attributes, Span<byte> signals);

    [LibraryImport(Library)]
    public static partial void posix_spawnattr_destroy(Span<byte> attributes);

    [LibraryImport(Library)]
    public static partial void sigemptyset(Span<byte> signals);

    [LibraryImport(Library)]
    public static partial void sigaddset(Span<byte> signals, int signal);

    [LibraryImport(Library, SetLastError = true)]
    public static partial int waitpid(int pid, out int status, int options);

    [LibraryImport(Library)]
    public static partial int kill(int pid, int signal);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint realpath(string path, Span<byte> resolved);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int access(string path, int mode);

    [LibraryImport(Library, SetLastError = true)]
    public static partial nint write(int descriptor, ReadOnlySpan<byte> bytes, nint count);

    [LibraryImport(Library)]
    public static partial int isatty(int descriptor);

    [LibraryImport(Library)]
    public static partial int tcgetattr(int descriptor, Span<byte> modes);

    [LibraryImport(Library)]
    public static partial void tcsetattr(int descriptor, int when, Span<byte> modes);

    [LibraryImport(Library)]
    public static partial int tcgetpgrp(int descriptor);

    [LibraryImport(Library)]
    public static partial int getpgrp();
}
