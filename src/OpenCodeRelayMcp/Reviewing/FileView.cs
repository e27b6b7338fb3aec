using OpenCode.Client;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>What a path turned out to be.</summary>
internal abstract record FileView;

internal sealed record FolderView(IReadOnlyList<FolderEntry> Entries) : FileView;

/// <param name="Size">In bytes; null if OpenCode does not tell.</param>
/// <param name="IsWhole">Otherwise the text is only the start.</param>
/// <param name="Alteration">A sentence on how it differs from the file.</param>
internal sealed record TextView(string Text, string Encoding, long? Size, bool IsWhole, string? Alteration) : FileView;

internal sealed record PictureView(Picture Picture) : FileView;

/// <param name="Size">In bytes; null if OpenCode does not tell.</param>
internal sealed record BinaryView(long? Size) : FileView;
