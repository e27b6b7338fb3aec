using OpenCode.Client;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Folders;

/// <summary>Works out, without asking OpenCode, which instances a folder belongs to.</summary>
/// <param name="own">The launcher's own folder.</param>
internal sealed class FolderOwners(string own, IReadOnlyList<Project> projects)
{
    /// <returns>One entry for each owner; none for a folder that no instance reaches.</returns>
    public async Task<IReadOnlyList<FolderInUse>> FindAsync(string folder, CancellationToken ct)
    {
        if (folder == own || !Directory.Exists(folder))
            return [];
        var enclosing = projects.Select(project => project.Directory).Where(folder.IsWithin).MaxBy(directory => directory.Length);
        if (await Checkout.AroundAsync(folder, ct) is not { IsLinkedWorktree: true } worktree)
            return enclosing is null ? [] : [new(folder, enclosing)];

        // A project that is itself this worktree stands for it. Otherwise any checkout of the repository will do.
        var main = projects.FirstOrDefault(project => Path.Join(project.Directory, ".git") == worktree.SharedFolder)?.Directory;
        var project = main ?? enclosing ?? await FindLinkedProjectAsync(worktree, ct);
        var ownCheckout = await Checkout.AroundAsync(own, ct);
        var isOwnWorktree = ownCheckout?.SharedFolder == worktree.SharedFolder && ownCheckout.Top != worktree.Top;
        string?[] owners = [enclosing?.IsWithin(worktree.Top) == true ? enclosing : null, project, isOwnWorktree ? own : null];
        return [.. owners.OfType<string>().Distinct().Select(Describe)];

        FolderInUse Describe(string owner) => owner.IsWithin(worktree.Top)
            ? new(folder, owner)
            : new(folder, owner) { Worktree = worktree.Top, Branch = worktree.Branch };
    }

    private async Task<string?> FindLinkedProjectAsync(Checkout worktree, CancellationToken ct)
    {
        foreach (var project in projects.Where(project => File.Exists(Path.Join(project.Directory, ".git"))))
        {
            if ((await Checkout.AroundAsync(project.Directory, ct))?.SharedFolder == worktree.SharedFolder)
                return project.Directory;
        }

        return null;
    }
}
