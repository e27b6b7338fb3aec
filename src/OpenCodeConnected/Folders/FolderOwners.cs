using OpenCode.Client;
using OpenCode.Client.Git;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Folders;

/// <summary>Works out, from the disk alone, which instances a folder belongs to.</summary>
/// <param name="own">The launcher's own folder.</param>
internal sealed class FolderOwners(string own, IReadOnlyList<Project> projects)
{
    /// <returns>One entry for each owner; none for a folder that no instance reaches.</returns>
    public async Task<IReadOnlyList<FolderInUse>> FindAsync(string folder, CancellationToken ct)
    {
        if (folder == own || !Directory.Exists(folder))
            return [];
        var enclosing = projects.Select(project => project.Directory).Where(folder.IsWithin).MaxBy(directory => directory.Length);
        if (await RepositoryAroundAsync(folder, ct) is not { } repository || await repository.AsWorktreeAsync(ct) is not { } worktree)
            return enclosing is null ? [] : [new(folder, enclosing)];

        // A project that is itself this worktree stands for it. Otherwise any checkout of the repository will do.
        var main = projects.FirstOrDefault(project => Path.Join(project.Directory, ".git") == repository.SharedFolder)?.Directory;
        var project = main ?? enclosing ?? await FindLinkedProjectAsync(repository, ct);
        var ownRepository = await RepositoryAroundAsync(own, ct);
        var isOwnWorktree = ownRepository?.SharedFolder == repository.SharedFolder && ownRepository.Checkout != repository.Checkout;
        string?[] owners = [enclosing?.IsWithin(worktree.Directory) == true ? enclosing : null, project, isOwnWorktree ? own : null];
        return [.. owners.OfType<string>().Distinct().Select(Describe)];

        FolderInUse Describe(string owner) => owner.IsWithin(worktree.Directory)
            ? new(folder, owner)
            : new(folder, owner) { Worktree = worktree.Directory, Branch = worktree.Branch };
    }

    private static async Task<GitRepository?> RepositoryAroundAsync(string folder, CancellationToken ct)
    {
        for (var top = folder; top is not null; top = Path.GetDirectoryName(top))
        {
            if (Path.Exists(Path.Join(top, ".git")))
                return await GitRepository.OpenAsync(Disk.Instance, top, ct);
        }

        return null;
    }

    private async Task<string?> FindLinkedProjectAsync(GitRepository repository, CancellationToken ct)
    {
        foreach (var project in projects.Where(project => File.Exists(Path.Join(project.Directory, ".git"))))
        {
            if ((await GitRepository.OpenAsync(Disk.Instance, project.Directory, ct))?.SharedFolder == repository.SharedFolder)
                return project.Directory;
        }

        return null;
    }
}
