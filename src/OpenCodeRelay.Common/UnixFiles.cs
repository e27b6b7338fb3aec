using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace OpenCodeRelay.Common;

/// <summary>What <see cref="File"/> cannot do: tell a file's owner and kind, and open it without following a link or waiting on a FIFO.</summary>
public static class UnixFiles
{
    private const int NoSuchFile = 2;

    // The runtime's own shim, because libc's struct stat differs with every system and processor.
    private const string Shim = "libSystem.Native";

    // O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC, whose values differ by system and processor.
    private static readonly int OpenFlags = RuntimeInformation.ProcessArchitecture switch
    {
        _ when OperatingSystem.IsMacOS() => 0x4 | 0x100 | 0x1000000,
        Architecture.Arm64 or Architecture.Arm or Architecture.Ppc64le => 0x800 | 0x8000 | 0x80000,
        _ => 0x800 | 0x20000 | 0x80000,
    };

    /// <returns>Null if there is no such file.</returns>
    /// <exception cref="IOException">With the system's words for any other failure.</exception>
    public static FileStamp? Stamp(string path, bool followLink = false)
    {
        var result = followLink ? Stat(Terminated(path), out var status) : LStat(Terminated(path), out status);
        return Found(result) ? status.ToStamp() : null;
    }

    /// <summary>Fills <paramref name="buffer"/> as far as the file goes, if what was opened is a regular file.</summary>
    /// <returns>Null if there is no such file.</returns>
    public static (FileStamp Opened, int Length)? Read(string path, Span<byte> buffer)
    {
        var descriptor = Open(Terminated(path), OpenFlags);
        if (!Found(descriptor))
            return null;
        using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
        if (!Found(FStat(descriptor, out var status)))
            return null;
        var (opened, length) = (status.ToStamp(), 0);
        while (opened.IsRegular && length < buffer.Length && RandomAccess.Read(handle, buffer[length..], length) is > 0 and var read)
            length += read;
        return (opened, length);
    }

    /// <summary>Makes a rename in that folder survive a power cut. Not every file system can, so a failure is ignored.</summary>
    public static void FlushFolder(string path)
    {
        using var folder = new SafeFileHandle(Open(Terminated(path + "/."), OpenFlags), ownsHandle: true);
        _ = FSync(folder);
    }

    public static uint CurrentUser() => GetEUid();

    /// <returns>False if there is no such file. Any other failure is thrown.</returns>
    private static bool Found(int result)
    {
        if (result >= 0)
            return true;
        var error = Marshal.GetLastPInvokeError();
        if (error == NoSuchFile)
            return false;
        throw new IOException(Marshal.GetPInvokeErrorMessage(error));
    }

    private static byte[] Terminated(string path)
    {
        var bytes = new byte[Encoding.UTF8.GetByteCount(path) + 1];
        Encoding.UTF8.GetBytes(path, bytes);
        return bytes;
    }

    [DllImport(Shim, EntryPoint = "SystemNative_Stat", SetLastError = true)]
    private static extern int Stat(byte[] path, out Status status);

    [DllImport(Shim, EntryPoint = "SystemNative_LStat", SetLastError = true)]
    private static extern int LStat(byte[] path, out Status status);

    [DllImport(Shim, EntryPoint = "SystemNative_FStat", SetLastError = true)]
    private static extern int FStat(nint descriptor, out Status status);

    [DllImport(Shim, EntryPoint = "SystemNative_GetEUid")]
    private static extern uint GetEUid();

    [DllImport(Shim, EntryPoint = "SystemNative_FSync")]
    private static extern int FSync(SafeFileHandle descriptor);

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);

    /// <summary>The shim's FileStatus, with room for fields that a later runtime appends.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Status
    {
        [FieldOffset(4)] public int Mode;
        [FieldOffset(8)] public uint Owner;
        [FieldOffset(12)] public uint Group;
        [FieldOffset(16)] public long Size;
        [FieldOffset(40)] public long Modified;
        [FieldOffset(48)] public long ModifiedNanoseconds;
        [FieldOffset(56)] public long Changed;
        [FieldOffset(64)] public long ChangedNanoseconds;
        [FieldOffset(104)] public ulong Inode;

        public readonly FileStamp ToStamp() =>
            new(Mode, Owner, Group, Size, Inode, Modified + (ModifiedNanoseconds * 1e-9m), Changed + (ChangedNanoseconds * 1e-9m));
    }
}
