using OpenCode.Client;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Reads a folder, or as little of a file as will do.</summary>
internal sealed class FileViewer(IWorkingTree tree, CancellationToken cancellation)
{
    /// <summary>Each page reads the file from its start, so that a change before the page is noticed.</summary>
    public const int MostBytesOfText = 16_000_000;

    private const int MostBytesPerChar = 4;

    /// <summary>A private key that begins on a page is recognised by what follows.</summary>
    private const int CharsReadAhead = 2_000;

    /// <param name="charsWanted">From the start of a text.</param>
    /// <exception cref="CallException">It is missing or closed, or a picture that no client takes.</exception>
    public async Task<FileView> ViewAsync(ProjectPath path, long charsWanted)
    {
        ClosedFiles.RequireOpen(path);
        if (await PathWalk.FindAsync(tree, path, cancellation) is { } entries)
            return new FolderView([.. entries.Where(entry => !ClosedFiles.IsGitFolder(entry.Name))]);

        var forText = (int)Math.Min(MostBytesOfText, (charsWanted + CharsReadAhead) * MostBytesPerChar);
        var forPicture = Picture.HasPictureName(path.Relative) ? Picture.MostBytes : 0;
        var file = await tree.ReadStartAsync(path.Relative, Math.Max(forText, forPicture), cancellation);
        if (file.Bytes is not { } bytes)
            return new BinaryView(file.Size);
        if (Picture.Recognise(path.Relative, bytes) is { } picture && file.Size is { } size)
            return await ViewPictureAsync(path, picture, size);
        if (TextDecoding.Decode(bytes.Span) is not var (text, encoding))
            return new BinaryView(file.Size);
        if (ClosedFiles.HoldsPrivateKey(text))
            throw ClosedFiles.Refusal(path, $"holds {ClosedFiles.PrivateKey}");
        return new TextView(text, encoding, file.Size, file.IsWhole, file.Size is null ? tree.HowTextIsAltered : null);
    }

    private async Task<PictureView> ViewPictureAsync(ProjectPath path, Picture picture, long size)
    {
        if (size > picture.Bytes.Length && size <= Picture.MostBytes)
            picture = picture with { Bytes = (await tree.ReadStartAsync(path.Relative, Picture.MostBytes, cancellation)).Bytes ?? default };
        if (picture.WhyNotShown(size) is { } reason)
            throw new CallException($"The picture {path.Quoted()} {reason}. Have the agent save a smaller or cropped copy, and read that.");
        return new(picture);
    }
}
