namespace OpenCodeRelay.Common;

/// <summary>What <c>lstat</c> says of a file. While it stays equal, the file need not be read again.</summary>
/// <param name="Modified">Seconds since 1970 on the clock of the machine that holds the file, as is <paramref name="Changed"/>.</param>
public readonly record struct FileStamp(
    int Mode, uint Owner, uint Group, long Size, ulong Inode, decimal Modified, decimal Changed)
{
    public bool IsRegular => Kind == 0x8000;

    public bool IsFolder => Kind == 0x4000;

    public string KindName => Kind switch
    {
        0xA000 => "a symbolic link",
        0x4000 => "a folder",
        0x1000 => "a FIFO",
        0xC000 => "a socket",
        _ => "a device",
    };

    /// <summary>A group with its owner's own number is the private group that most Linux systems give each user.</summary>
    public bool OthersCanWrite => Allows(UnixFileMode.OtherWrite) || (Allows(UnixFileMode.GroupWrite) && Group != Owner);

    /// <returns>Null if it belongs to that user or to root.</returns>
    public uint? OwnerOtherThan(uint user) => Owner == user || Owner == 0 ? null : Owner;

    private int Kind => Mode & 0xF000;

    private bool Allows(UnixFileMode permission) => (Mode & (int)permission) != 0;
}
