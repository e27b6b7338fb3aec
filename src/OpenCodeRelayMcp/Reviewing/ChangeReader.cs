using OpenCode.Client;
using OpenCode.Client.Git;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Finds what has changed under one path, and withholds the diffs that must not, or need not, be shown.</summary>
internal sealed class ChangeReader(IOpenCode client, string folder, ProjectPath path, CancellationToken cancellation)
{
    private const int MostDiffedOneByOne = 30;
    private const int DiffedAtOnce = 4;
    private const string AskByPath = "give its path to see it";

    public async Task<Changes> ReadAsync()
    {
        var checkout = await client.Folders.FindCheckoutAsync(folder, cancellation);
        var repository = await GitRepository.OpenAsync(client.Folders, checkout, cancellation) ?? throw new CallException(
            $"{folder.OneLine()} is not in a git repository, so there is nothing to compare its files with. Read them with path.");
        var tree = client.Folders.TreeAt(checkout);
        var (head, uncommitted, sinceFork) = await Concurrently.All(
            repository.ReadHeadAsync(cancellation), tree.ListUncommittedAsync(cancellation), ListSinceForkAsync(repository, tree));
        if (uncommitted is null)
        {
            throw new CallException(
                $"OpenCode opened {checkout.OneLine()} before it was a git repository. Restart OpenCode to see its changes.");
        }

        var files = Combine(uncommitted, sinceFork?.Files ?? [])
            .Select(file => WithinFolder(file, checkout))
            .OfType<ChangedFile>()
            .Where(file => path.Holds(file.Change.Path))
            .Select(WithholdByName)
            .OrderBy(file => file.IsGenerated)
            .ThenBy(file => file.Change.Path, StringComparer.Ordinal)
            .ToList();
        if (tree.DiffsFileByFile)
            files = await AddHunksAsync(tree, checkout, files);

        List<string?> limits = [tree.HowDiffsAreAltered];
        if (repository.IsInLinkedWorktree && sinceFork is null)
            limits.Add($"OpenCode {client.Version.OneLine(40)} cannot tell what this worktree has committed, so that is left out.");
        return new(head, sinceFork?.Origin, files.ConvertAll(WithholdByContent), [.. limits.OfType<string>()]);
    }

    /// <summary>A file that is only among the uncommitted ones has been put back as it was at the fork.</summary>
    private static IEnumerable<ChangedFile> Combine(IReadOnlyList<FileChange> uncommitted, IReadOnlyList<FileChange> sinceFork)
    {
        var pending = uncommitted.ToLookup(change => change.Path);
        var net = sinceFork.Select(change => new ChangedFile(change, HowFarCommitted(change, pending[change.Path].FirstOrDefault())));
        return net.UnionBy(uncommitted.Select(change => new ChangedFile(change)), file => file.Change.Path);
    }

    private static Committed HowFarCommitted(FileChange net, FileChange? uncommitted)
    {
        if (uncommitted is null)
            return Committed.Wholly;
        return uncommitted == net ? Committed.No : Committed.Partly;
    }

    private static ChangedFile WithholdByContent(ChangedFile file) =>
        ClosedFiles.HoldsPrivateKey(file.Change.Hunks) ? file.Close(ClosedFiles.PrivateKey) : file;

    private async Task<ChangesSinceFork?> ListSinceForkAsync(GitRepository repository, IWorkingTree tree)
    {
        if (!repository.IsInLinkedWorktree)
            return null;
        var main = await repository.ReadMainHeadAsync(cancellation);
        return (main.Branch ?? main.Commit) is { } origin ? await tree.ListSinceForkAsync(origin, cancellation) : null;
    }

    private ChangedFile? WithinFolder(ChangedFile file, string checkout)
    {
        var full = Path.Join(checkout, file.Change.Path);
        return full.IsWithin(folder) ? file with { Change = file.Change with { Path = Path.GetRelativePath(folder, full) } } : null;
    }

    private ChangedFile WithholdByName(ChangedFile file)
    {
        if (ClosedFiles.KindOf(file.Change.Path) is { } kind)
            return file.Close(kind);

        // What the caller has named is wanted, so only the rest of the path counts.
        var isGenerated = GeneratedFiles.Includes(file.Change.Path[path.Relative.Length..]);
        return isGenerated ? file.WithoutHunks($"generated; {AskByPath}") with { IsGenerated = true } : file;
    }

    private async Task<List<ChangedFile>> AddHunksAsync(IWorkingTree tree, string checkout, List<ChangedFile> files)
    {
        var wanted = files.Where(file => file.Change.WhyNoHunks is null).ToList();
        List<ChangedFile> diffed = [];
        foreach (var batch in wanted.Take(MostDiffedOneByOne).Chunk(DiffedAtOnce))
            diffed.AddRange(await Task.WhenAll(batch.Select(file => AddHunksAsync(tree, checkout, file))));
        var rest = wanted.Skip(MostDiffedOneByOne).Select(file => file.WithoutHunks($"past the first {MostDiffedOneByOne}; {AskByPath}"));
        var byPath = diffed.Concat(rest).ToDictionary(file => file.Change.Path);
        return files.ConvertAll(file => byPath.GetValueOrDefault(file.Change.Path, file));
    }

    private async Task<ChangedFile> AddHunksAsync(IWorkingTree tree, string checkout, ChangedFile file)
    {
        var fromTop = file.Change with { Path = Path.GetRelativePath(checkout, Path.Join(folder, file.Change.Path)) };
        if (fromTop.Status != "deleted" && await tree.IsLinkAsync(fromTop.Path, cancellation))
            return file.Close("a symbolic link");
        try
        {
            return file with { Change = await tree.AddHunksAsync(fromTop, cancellation) with { Path = file.Change.Path } };
        }
        catch (OpenCodeException failure) when (failure.Fault == Fault.TooLarge)
        {
            return file.WithoutHunks("OpenCode cannot serve it, or it is too large");
        }
    }
}
