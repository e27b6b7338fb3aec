using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

/// <summary>For the versions that have <see cref="V1NewerRoutes"/>.</summary>
internal sealed class V1Tree(FolderLink link) : IWorkingTree
{
    public string? HowTextIsAltered => null;

    public string? HowDiffsAreAltered => null;

    public bool DiffsFileByFile => false;

    public async Task<string?> FindHomeAsync(CancellationToken cancellation) =>
        (await link.GetAsync(V1Routes.Paths, [null], cancellation)).Home;

    public async Task<IReadOnlyList<FolderEntry>?> ListAsync(string path, CancellationToken cancellation) =>
        (await link.GetAsync(V1NewerRoutes.Files, [path], cancellation).UnlessRejected())?.Data.ConvertAll(entry => entry.ToEntry());

    // Its listings leave links out.
    public Task<bool> IsLinkAsync(string path, CancellationToken cancellation) => Task.FromResult(false);

    public Task<FileStart> ReadStartAsync(string path, int mostBytes, CancellationToken cancellation) =>
        link.ReadStartAsync(V1NewerRoutes.FileBytes, path, mostBytes, cancellation);

    public async Task<IReadOnlyList<FileChange>?> ListUncommittedAsync(CancellationToken cancellation)
    {
        var (project, files) = await Concurrently.Both(link.GetAsync(V1Routes.Project, cancellation), DiffAsync("git", cancellation));
        return project.Vcs is null ? null : files;
    }

    // The route compares with the default branch, and answers with an empty list where there is none.
    public async Task<ChangesSinceFork?> ListSinceForkAsync(string origin, CancellationToken cancellation)
    {
        var (vcs, files) = await Concurrently.Both(link.GetAsync(V1NewerRoutes.Vcs, cancellation), DiffAsync("branch", cancellation));
        return vcs.DefaultBranch is { } branch ? new(branch, files) : null;
    }

    public Task<FileChange> AddHunksAsync(FileChange change, CancellationToken cancellation) => Task.FromResult(change);

    private async Task<List<FileChange>> DiffAsync(string mode, CancellationToken cancellation)
    {
        var files = await link.GetAsync(V1NewerRoutes.VcsDiff, [mode], cancellation);
        return files.ConvertAll(file =>
            FileChange.OfGitPatch(file.File, file.Status ?? "modified", file.Additions, file.Deletions, file.Patch ?? ""));
    }
}
