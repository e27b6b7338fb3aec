using System.Buffers;
using System.Buffers.Text;
using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Attaching;

/// <summary>Fetches and checks all that a <c>send</c> attaches, before anything is asked of the instance that is to get it.</summary>
internal sealed class FileGatherer(InstanceRegistry registry, Settings settings, LongUrls urls, bool readsLocalFiles)
{
    private const int MostFiles = 5;
    private const int MostBytesInAll = 10_000_000;

    /// <param name="wait">How long the caller will wait, and so how long a slow instance may take to give a file.</param>
    /// <exception cref="CallException">Names each one that cannot be attached.</exception>
    public async Task<IReadOnlyList<AttachedFile>> GatherAsync(IReadOnlyList<string> given, TimeSpan wait, CancellationToken cancellation)
    {
        if (given.Count > MostFiles)
            throw new UsageException($"attach has {given.Count} files, and the limit is {MostFiles}. Nothing was sent; spread them over several messages.");
        var sources = given.Select((text, index) => FileSource.Parse(text, index + 1, readsLocalFiles)).ToList();
        var tried = await Task.WhenAll(sources.Select(source => TryAsync(source, wait, cancellation)));
        if (tried.Select(attempt => attempt.Refusal).OfType<string>().ToList() is [_, ..] refusals)
            throw new CallException($"{string.Join('\n', refusals)}\nThis call sent nothing.");

        var files = tried.Select(attempt => attempt.File).OfType<AttachedFile>().ToList();
        if (files.Sum(file => file.Size) <= MostBytesInAll)
            return files;
        var sizes = Words.List(files.Select(file => $"{SafeText.Quote(file.Content.Name)} ({Words.Bytes(file.Size)})"));
        throw new CallException($"{sizes} are over the limit of {MostBytesInAll / 1_000_000} MB in all. This call sent nothing; spread them over several messages.");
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

    private async Task<(AttachedFile? File, string? Refusal)> TryAsync(FileSource source, TimeSpan wait, CancellationToken cancellation)
    {
        try
        {
            var file = source switch
            {
                InlineFile inline => Decode(inline),
                LocalFile local => await ReadAsync(local, cancellation),
                _ => await FetchAsync((ProjectFile)source, wait, cancellation),
            };
            return (file, null);
        }
        catch (CallException refusal)
        {
            return (null, $"Cannot attach {source.Label}. {refusal.Message}");
        }
    }

    private AttachedFile Decode(InlineFile source)
    {
        var bytes = urls.Take(source.Base64);
        return Base64.DecodeFromUtf8InPlace(bytes.Span, out var length) == OperationStatus.Done
            ? AttachedFile.Of(source.Name, bytes[..length])
            : throw new CallException("Its data: URL is not valid Base64, or was cut short. Send the whole of it.");
    }

    private async Task<AttachedFile> FetchAsync(ProjectFile source, TimeSpan wait, CancellationToken cancellation)
    {
        if (!settings.ReadsFiles)
            throw new CallException("This server runs with READ_FILES=false, so it reads no file of an instance.");

        // A connection with no wait gives up on a sleeping machine soon.
        using var connection = await InstanceConnection.OpenAsync(registry, source.Instance, wait: null, NoProgress.Instance, cancellation);
        var folder = await ReviewedFolder.EnterAsync(connection, source.Worktree, session: null, source.Path);
        folder.Allow(Durations.Max(wait, settings.Timeouts.Call));
        var path = await folder.ResolveAsync(source.Path);
        return await new FileViewer(folder).ReadBytesAsync(path, AttachedFile.MostBytes) is { } bytes
            ? AttachedFile.Of(path.Relative, bytes)
            : throw new CallException("It is a folder. Name a file in it.");
    }
}
