using System.Buffers.Text;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Attaching;

/// <summary>Fetches and checks all that a <c>send</c> attaches, before anything is asked of the instance that is to get it.</summary>
internal sealed class FileGatherer(InstanceRegistry registry, Settings settings, bool readsLocalFiles)
{
    private const int MostFiles = 5;
    private const int MostBytesInAll = 10_000_000;

    /// <exception cref="CallException">Names each one that cannot be attached.</exception>
    public async Task<IReadOnlyList<AttachedFile>> GatherAsync(IReadOnlyList<string> given, CancellationToken cancellation)
    {
        if (given.Count > MostFiles)
            throw new UsageException($"attach has {given.Count} files, and the limit is {MostFiles}. Nothing was sent; spread them over several messages.");
        var sources = given.Select((text, index) => FileSource.Parse(text, index + 1, readsLocalFiles)).ToList();
        var tried = await Task.WhenAll(sources.Select(source => TryAsync(source, cancellation)));
        if (tried.Select(attempt => attempt.Refusal).OfType<string>().ToList() is [_, ..] refusals)
            throw new CallException($"{string.Join('\n', refusals)}\nThis call sent nothing.");

        var files = tried.Select(attempt => attempt.File).OfType<AttachedFile>().ToList();
        if (files.Sum(file => file.Size) <= MostBytesInAll)
            return files;
        var sizes = Words.List(files.Select(file => $"{SafeText.Quote(file.Content.Name)} ({Words.Bytes(file.Size)})"));
        throw new CallException($"{sizes} are over the limit of {MostBytesInAll / 1_000_000} MB in all. This call sent nothing; spread them over several messages.");
    }

    private static AttachedFile Decode(InlineFile source)
    {
        if (Base64.IsValid(source.Base64.Span, out var size))
        {
            var bytes = new byte[Math.Min(size, AttachedFile.MostBytes)];
            return Convert.TryFromBase64Chars(source.Base64.Span, bytes, out _) ? AttachedFile.Of(source.Name, bytes) : throw AttachedFile.TooLarge();
        }

        // A vast one was cut on its way in.
        throw source.Base64.Length > Base64.GetMaxEncodedToUtf8Length(AttachedFile.MostBytes)
            ? AttachedFile.TooLarge()
            : new CallException("Its data: URL is not valid Base64, or was cut short. Send the whole of it.");
    }

    /// <summary>It may be a pipe, whose size only reading shows.</summary>
    private static async Task<AttachedFile> ReadAsync(LocalFile source, CancellationToken cancellation)
    {
        try
        {
            await using var file = File.OpenRead(source.Path);
            var bytes = GC.AllocateUninitializedArray<byte>(AttachedFile.MostBytes + 1);
            var length = await file.ReadAtLeastAsync(bytes, bytes.Length, throwOnEndOfStream: false, cancellation);
            return AttachedFile.Of(Path.GetFullPath(source.Path), bytes.AsMemory(0, length));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new CallException($"It cannot be read: {failure.Message.OneLine()}");
        }
    }

    private async Task<(AttachedFile? File, string? Refusal)> TryAsync(FileSource source, CancellationToken cancellation)
    {
        try
        {
            var file = source switch
            {
                InlineFile inline => Decode(inline),
                LocalFile local => await ReadAsync(local, cancellation),
                _ => await FetchAsync((ProjectFile)source, cancellation),
            };
            return (file, null);
        }
        catch (CallException refusal)
        {
            return (null, $"Cannot attach {source.Label}. {refusal.Message}");
        }
    }

    private async Task<AttachedFile> FetchAsync(ProjectFile source, CancellationToken cancellation)
    {
        if (!settings.ReadsFiles)
            throw new CallException("This server runs with READ_FILES=false, so it reads no file of an instance.");
        using var connection = await InstanceConnection.OpenAsync(registry, source.Instance, wait: null, NoProgress.Instance, cancellation);
        var folder = await ReviewedFolder.EnterAsync(connection, source.Worktree, session: null, source.Path);
        var path = await folder.ResolveAsync(source.Path);
        return await new FileViewer(folder).ReadBytesAsync(path, AttachedFile.MostBytes) is { } bytes
            ? AttachedFile.Of(path.Relative, bytes)
            : throw new CallException("It is a folder. Name a file in it.");
    }
}
