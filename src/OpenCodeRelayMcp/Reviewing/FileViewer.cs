namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Reads a folder, or as little of a file as will do.</summary>
internal sealed class FileViewer(ReviewedFolder folder)
{
    /// <summary>Each page reads the file from its start, so that a change before the page is noticed.</summary>
    public const int MostBytesOfText = 16_000_000;

    private const int MostBytesPerChar = 4;

    /// <param name="charsWanted">From the start of a text.</param>
    /// <exception cref="CallException">It is missing or closed, or a picture that no client takes.</exception>
    public async Task<FileView> ViewAsync(ProjectPath path, long charsWanted)
    {
        // What can be refused by its name alone is never fetched.
        ClosedFiles.Anywhere.RequireOpen(path);

        // What follows a page tells its encoding, and whether a private key begins on it.
        var forText = (int)Math.Min(MostBytesOfText, (charsWanted * MostBytesPerChar) + TextDecoding.BytesToGuessFrom);
        var forPicture = Picture.HasPictureName(path.Relative) ? Picture.MostBytes : 0;
        var (answer, closed) = await WalkAsync(path, Math.Max(forText, forPicture));
        if (answer.Bytes("bytes") is not { } bytes)
            return new FolderView([.. PathWalk.EntriesIn(answer).Select(entry => entry with { IsClosed = IsClosed(entry) })]);

        var size = Math.Max(answer.Number("size") ?? 0, bytes.Length);
        if (Picture.Recognise(path.Relative, bytes) is { } picture)
            return await ViewPictureAsync(path, picture, size);
        if (TextDecoding.Decode(bytes.Span) is not { } content)
            return new BinaryView(size);
        if (Secrets.HeldBy(path.Relative, content.Text) is { } secret)
            throw ClosedFiles.Refusal(path, $"holds {secret}");
        return new TextView(content, size, IsWhole: size == bytes.Length);

        bool IsClosed(FolderEntry entry) => closed.KindOf(path.Child(entry.Name).Relative) is not null;
    }

    /// <summary>The caller must check that it holds no secret.</summary>
    /// <returns>Null for a folder. A file that is longer gives one byte too many.</returns>
    /// <exception cref="CallException">It is missing, or closed by its name.</exception>
    public async Task<ReadOnlyMemory<byte>?> ReadBytesAsync(ProjectPath path, int mostBytes)
    {
        ClosedFiles.Anywhere.RequireOpen(path);
        return (await WalkAsync(path, mostBytes + 1)).Answer.Bytes("bytes");
    }

    private async Task<Review> WalkAsync(ProjectPath path, int mostBytes)
    {
        var walk = await PathWalk.RunAsync(folder, path, mostBytes);
        PathWalk.RequireArrived(walk, path);
        return walk;
    }

    private async Task<PictureView> ViewPictureAsync(ProjectPath path, Picture picture, long size)
    {
        if (size > picture.Bytes.Length && size <= Picture.MostBytes)
            picture = picture with { Bytes = (await WalkAsync(path, Picture.MostBytes)).Answer.Bytes("bytes") ?? default };
        if (picture.WhyNotShown(size) is { } reason)
            throw new CallException($"The picture {path.Quoted()} {reason}. Have the agent save a smaller or cropped copy, and read that.");
        return new(picture);
    }
}
