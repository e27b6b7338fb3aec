namespace OpenCodeRelayMcp.Reviewing;

/// <summary>What a path turned out to be. Sizes are in bytes, and of the whole file.</summary>
internal abstract record FileView;

internal sealed record FolderView(IReadOnlyList<FolderEntry> Entries) : FileView;

internal sealed record FolderEntry(string Name, bool IsFolder, bool IsClosed = false);

/// <param name="IsWhole">Otherwise the text is only the start.</param>
internal sealed record TextView(DecodedText Content, long Size, bool IsWhole) : FileView;

internal sealed record PictureView(Picture Picture) : FileView;

internal sealed record BinaryView(long Size) : FileView;
