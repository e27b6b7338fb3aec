using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

internal sealed class V2Tree(FolderLink link) : IWorkingTree
{
    private const string ConfigInHome = "/.config/opencode";

    public string? HowTextIsAltered => null;

    public string? HowDiffsAreAltered => null;

    public bool DiffsFileByFile => false;

    // No route names the home folder, but the first source of settings lies in it unless the user has moved that.
    public async Task<string?> FindHomeAsync(CancellationToken cancellation)
    {
        var global = (await link.GetAsync(V2Routes.ConfigSources, cancellation)).Find(source => source.Type == "directory")?.Path;
        return global?.EndsWith(ConfigInHome, StringComparison.Ordinal) == true ? global[..^ConfigInHome.Length] : null;
    }

    public async Task<IReadOnlyList<FolderEntry>?> ListAsync(string path, CancellationToken cancellation) =>
        (await link.GetAsync(V2Routes.Files, [path], cancellation).UnlessRejected())?.Data.ConvertAll(entry => entry.ToEntry());

    // Its listings leave links out.
    public Task<bool> IsLinkAsync(string path, CancellationToken cancellation) => Task.FromResult(false);

    public Task<FileStart> ReadStartAsync(string path, int mostBytes, CancellationToken cancellation) =>
        link.ReadStartAsync(V2Routes.FileContent, path, mostBytes, cancellation);

    public async Task<IReadOnlyList<FileChange>?> ListUncommittedAsync(CancellationToken cancellation) =>
        await HasLoadedGitAsync(cancellation) ? await DiffAsync("working", null, cancellation) : null;

    public async Task<ChangesSinceFork?> ListSinceForkAsync(string origin, CancellationToken cancellation)
    {
        if (!await HasLoadedGitAsync(cancellation))
            return null;
        return await DiffAsync("branch", origin, cancellation).UnlessRejected() is { } files ? new(origin, files) : null;
    }

    public Task<FileChange> AddHunksAsync(FileChange change, CancellationToken cancellation) => Task.FromResult(change);

    /// <summary>Git is a plugin here, and until it has loaded every diff is empty. Only the agent list waits for plugins.</summary>
    private async Task<bool> HasLoadedGitAsync(CancellationToken cancellation)
    {
        if (await HasProviderAsync())
            return true;
        await link.GetAsync(V2Routes.Agents, cancellation);
        return await HasProviderAsync();

        async Task<bool> HasProviderAsync() => (await link.GetAsync(V2Routes.Vcs, cancellation)).Data.Provider is not null;
    }

    private async Task<List<FileChange>> DiffAsync(string mode, string? origin, CancellationToken cancellation)
    {
        try
        {
            return (await link.GetAsync(V2Routes.VcsDiff, [mode, origin], cancellation)).Data.ConvertAll(V2Mapping.ToChange);
        }
        catch (OpenCodeException failure) when (failure.IsUnavailable)
        {
            // It has just answered another request, so it is git that failed.
            throw new OpenCodeException(Fault.Rejected, "git could not make the diff; OpenCode's log may say why", failure);
        }
    }
}
