using System.Text;
using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

internal sealed class V2Folders(FolderLink link) : IFolders
{
    public bool ListsMissingAsEmpty => false;

    public bool OpensFolderOfSession => false;

    public string? WhyUnusable(string folder) => null;

    public IWorkingTree TreeAt(string folder) => new V2Tree(link.In(folder));

    public Task<IReadOnlyList<FolderEntry>?> ListAsync(string folder, string path, CancellationToken cancellation) =>
        TreeAt(folder).ListAsync(path, cancellation);

    public async Task<string?> ReadTextAsync(string folder, string path, CancellationToken cancellation)
    {
        var file = await TreeAt(folder).ReadStartAsync(path, Limits.StringBytes, cancellation).UnlessRejected();
        return file?.Bytes is { } bytes && Encoding.UTF8.GetString(bytes.Span).Trim() is { Length: > 0 } text ? text : null;
    }

    public async Task<string> FindCheckoutAsync(string folder, CancellationToken cancellation) =>
        (await ProjectOfAsync(folder, cancellation)).Directory ?? folder;

    public async Task<string> CreateWorktreeAsync(string checkout, string name, CancellationToken cancellation)
    {
        var body = new NewWorktreeBody((await ProjectOfAsync(checkout, cancellation)).Id, checkout, name);
        return (await link.CallAsync(V2Routes.CreateWorktree, [], body, cancellation)).Directory;
    }

    public async Task RemoveWorktreeAsync(string checkout, string worktree, CancellationToken cancellation)
    {
        var project = await ProjectOfAsync(checkout, cancellation);
        await link.SendAsync(V2Routes.RemoveWorktree, [], new RemoveWorktreeBody(project.Id, worktree, Force: true), cancellation);
    }

    // A server of this dialect lists its busy sessions as a whole.
    public Task<IReadOnlyList<string>> FindWorktreesInUseAsync(string folder, CancellationToken cancellation) =>
        Task.FromResult<IReadOnlyList<string>>([]);

    public async Task<IReadOnlyList<Session>> ListRepositorySessionsAsync(string folder, int limit, CancellationToken cancellation)
    {
        var project = await ProjectOfAsync(folder, cancellation);
        return (await link.GetAsync(V2Routes.ProjectSessions, [project.Id, limit], cancellation)).Data.ConvertAll(V2Mapping.ToSession);
    }

    public async Task<IReadOnlyList<Session>> ListAllSessionsAsync(int limit, CancellationToken cancellation) =>
        (await link.GetAsync(V2Routes.Sessions, [null, limit], cancellation)).Data.ConvertAll(V2Mapping.ToSession);

    public async Task<IReadOnlyList<string>?> ListOpenAsync(CancellationToken cancellation) =>
        (await link.GetAsync(V2Routes.OpenLocations, cancellation).UnlessRejected())?.ConvertAll(location => location.Directory);

    public Task<IEventSubscription> SubscribeAsync(CancellationToken cancellation) =>
        link.SubscribeAsync(V2Routes.Events, new V2Events().TranslateFromAnyFolder, cancellation);

    // This dialect unloads a folder after an idle hour.
    public Task ReleaseIfIdleAsync(string folder, CancellationToken cancellation) => Task.CompletedTask;

    private async Task<ProjectWire> ProjectOfAsync(string folder, CancellationToken cancellation) =>
        (await link.In(folder).GetAsync(V2Routes.OwnProject, cancellation)).Project;
}
