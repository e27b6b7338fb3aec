using OpenCode.Client.Http;
using OpenCode.Client.Terminals;

namespace OpenCode.Client.V2;

internal sealed class V2Folders(FolderLink link) : IFolders
{
    public bool OpensFolderOfSession => false;

    public string? WhyUnusable(string folder) => null;

    public Task<ScriptAnswer> RunAsync(Script script, string folder, IReadOnlyList<string> arguments, CancellationToken cancellation) =>
        new V2Terminals(link).RunAsync(script, folder, arguments, cancellation);

    public async Task<bool> ExistsAsync(string folder, bool isKnownEmpty, CancellationToken cancellation)
    {
        // The small folder that most projects have spares listing the whole.
        return await ListsAsync(".git") || await ListsAsync(".");

        async Task<bool> ListsAsync(string path) =>
            await link.In(folder).GetAsync(V2Routes.Files, [path], cancellation).UnlessRejected() is not null;
    }

    public async Task<string> CreateWorktreeAsync(string checkout, string name, CancellationToken cancellation)
    {
        var body = new NewWorktreeBody((await ProjectOfAsync(checkout, cancellation)).Id, checkout, name);
        return (await link.CallAsync(V2Routes.CreateWorktree, [], body, cancellation)).Directory;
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
