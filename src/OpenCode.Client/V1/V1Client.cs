using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

/// <param name="presumedDirectory">Set if the version is a presumption too, and was not just read from the server.</param>
internal sealed class V1Client(FolderLink link, string version, FolderScope scope, string? presumedDirectory = null) : IOpenCode
{
    private const int MostSessionsListed = 10_000;

    private static readonly TimeSpan ToBeDiffed = TimeSpan.FromSeconds(10);

    private readonly RecentMap<string, bool> _promptsRead = new(1_000);
    private readonly V1Activity _activity = new(link, scope);
    private string? _directory = presumedDirectory;

    public string Version { get; private set; } = version;

    public bool IgnoresRepeatedPrompts => false;

    public bool HoldsPrompts => false;

    // The session's own record misses an approved plan, and a plugin's notice overwrites it.
    public bool StoresSelectionOnMessages => true;

    public ITurnRules TurnRules => V1TurnRules.Instance;

    public IFolders Folders => new V1Folders(link, Version);

    private HeavyPrompts HeavyPrompts { get; init; } = new();

    private V1Catalog Catalog => new(link, new(Version));

    public static async Task<IOpenCode> ConnectAsync(FolderLink link, CancellationToken cancellation) =>
        new V1Client(link, (await link.GetAsync(V1Routes.Health, cancellation)).Version, FolderScope.Own);

    public IOpenCode Within(FolderScope folders) => new V1Client(link.In(folders.Home), Version, folders) { HeavyPrompts = HeavyPrompts };

    public bool LooksLikeSessionId(string text) => WireValues.IsSessionId(text);

    public async Task<Identity> IdentifyAsync(CancellationToken cancellation)
    {
        // Detection has just read the version, so the first call need not. Later ones must, since OpenCode upgrades itself.
        var (health, paths, project) = await Concurrently.All(
            _directory is null ? Task.FromResult(new HealthWire(true, Version)) : link.GetAsync(V1Routes.Health, cancellation),
            link.GetAsync(V1Routes.Paths, [null], cancellation),
            link.GetAsync(V1Routes.Project, cancellation));
        (Version, _directory) = (health.Version, paths.Directory);
        return IdentityOf(paths, project);
    }

    public async Task<string> ResolveDirectoryAsync(string directory, CancellationToken cancellation) =>
        (await link.GetAsync(V1Routes.Paths, [directory], cancellation)).Directory;

    public async Task<bool> HadFingerprintAsync(string fingerprint, CancellationToken cancellation)
    {
        var (paths, projects) = await Concurrently.Both(link.GetAsync(V1Routes.Paths, [null], cancellation), link.GetAsync(V1Routes.Projects, cancellation));
        return projects.Exists(project => IdentityOf(paths, project).Fingerprint == fingerprint);
    }

    public async Task<Catalog> GetCatalogAsync(CancellationToken cancellation)
    {
        var (agents, models) = await Concurrently.Both(ListAgentsAsync(cancellation), Catalog.ListModelsAsync(cancellation));
        return new(agents, models);
    }

    public async Task<IReadOnlyList<AgentEntry>> ListAgentsAsync(CancellationToken cancellation) =>
        (await link.GetAsync(V1Routes.Agents, cancellation)).ConvertAll(V1Mapping.ToAgent);

    public async Task<IReadOnlyList<CatalogEntry>> ListCommandsAsync(CancellationToken cancellation) =>
        (await link.GetAsync(V1Routes.Commands, cancellation)).ConvertAll(command => new CatalogEntry(command.Name, command.Description));

    public Task<CommandSetup> GetCommandSetupAsync(string name, CancellationToken cancellation) => Catalog.GetCommandSetupAsync(name, cancellation);

    public Task<ModelRef?> FindDefaultModelAsync(CancellationToken cancellation) => Catalog.FindDefaultModelAsync(cancellation);

    public async Task UntilUnloadedAsync(CancellationToken cancellation)
    {
        // A folder's own stream ends with it. In the stream of all folders, any release may be this one's.
        using var subscription = await SubscribeAsync(cancellation);
        await subscription.ReadAsync(cancellation).AnyAsync(heard => heard is FolderReleased, cancellation);
    }

    public async Task<bool> MayDelayPromptsAsync(CancellationToken cancellation)
    {
        // A cold OpenCode stores a prompt only once it has loaded what the catalog also waits for.
        var (config, _) = await Concurrently.Both(link.GetAsync(V1Routes.Config, cancellation), GetCatalogAsync(cancellation));
        return config.Plugin is { Count: > 0 };
    }

    public async Task<IReadOnlyList<Session>> ListSessionsAsync(int limit, CancellationToken cancellation)
    {
        var directory = scope.Home ?? _directory ?? (await IdentifyAsync(cancellation)).Directory;
        var filter = V1Folders.IsMisread(directory) ? null : directory;

        // The route cannot leave archived sessions out, so ask for more when they fill the list.
        for (var asked = limit; ; asked *= 10)
        {
            var listed = await link.GetAsync(V1Routes.Sessions, [filter, asked], cancellation);
            var open = listed.FindAll(session => session.IsNotArchived() && (filter is not null || session.Directory == directory));
            if (open.Count >= limit || listed.Count < asked || asked >= MostSessionsListed)
                return [.. open.Take(limit).Select(V1Mapping.ToSession)];
        }
    }

    public async Task<Session> GetSessionAsync(string sessionId, CancellationToken cancellation) =>
        (await link.GetAsync(V1Routes.Session, [sessionId], cancellation)).ToSession();

    // An agent of this dialect cannot move its session.
    public Task<bool> HasMovedAwayAsync(Session session, CancellationToken cancellation) => Task.FromResult(false);

    public async Task<Session> CreateSessionAsync(CancellationToken cancellation) =>
        (await link.CallAsync(V1Routes.CreateSession, [], null, cancellation)).ToSession();

    public async Task<Session> ForkAsync(string sessionId, CancellationToken cancellation) =>
        (await link.CallAsync(V1Routes.Fork, [sessionId], null, cancellation)).ToSession();

    public async Task<MessagePage> GetMessagesAsync(
        string sessionId, int limit, string? page, bool withToolOutput, CancellationToken cancellation)
    {
        // A limit of 0 would return the whole session.
        var list = new V1Messages(link, sessionId, withToolOutput, HeavyPrompts);
        var read = await HeavyPrompts.ReadAsync(list, Math.Max(1, limit), page, cancellation);
        foreach (var prompt in read.Messages.Where(message => message.Kind is MessageKind.Prompt or MessageKind.Note))
            _promptsRead.Set(prompt.Id, true);
        return read;
    }

    public async Task<MessagePage?> GetLastStepAsync(string sessionId, CancellationToken cancellation) =>
        await GetMessagesAsync(sessionId, 1, null, withToolOutput: false, cancellation);

    public async Task<bool> IsNoticeAsync(string sessionId, string messageId, CancellationToken cancellation)
    {
        if (_promptsRead.Has(messageId))
            return false;
        var message = await link.GetAsync(V1Routes.Message, [sessionId, messageId], cancellation).UnlessMissing();
        return message?.ToMessage().Kind == MessageKind.Notice;
    }

    public async Task<byte[]?> GetAttachmentAsync(string sessionId, string messageId, Attachment attachment, CancellationToken cancellation)
    {
        if (attachment.Origin is not var (callId, index))
            return null;
        var message = await link.GetAsync(V1Routes.MessageWithFiles, [sessionId, messageId], cancellation).UnlessMissing();
        var call = message?.Parts.Find(part => (part.CallID ?? part.Id) == callId);
        return WireValues.BytesOf(call?.State?.Attachments?.ElementAtOrDefault(index)?.Url);
    }

    public async Task<IReadOnlyList<Todo>> GetTodosAsync(string sessionId, CancellationToken cancellation) =>
        [.. (await link.GetAsync(V1Routes.Todos, [sessionId], cancellation)).Select(todo => new Todo(todo.Content, todo.Status))];

    public async Task<IReadOnlyList<FileChange>?> GetChangesAsync(
        string sessionId, IReadOnlyList<Message> turn, CancellationToken cancellation)
    {
        // OpenCode works the diff out in the background, so just after a step it can lack that step's files. A file that
        // a later step changed back never shows in it.
        var touched = turn.SelectMany(message => message.ChangedFiles).ToList();
        var due = turn.Select(message => message.Touched).DefaultIfEmpty().Max() + ToBeDiffed;
        while (true)
        {
            var changes = await ReadStoredChangesAsync(sessionId, turn, cancellation);
            if (link.RemoteNow > due || !touched.Except(changes.Select(change => change.Path)).Any())
                return changes;
            await Task.Delay(ToBeDiffed / 40, cancellation);
        }
    }

    private async Task<IReadOnlyList<FileChange>> ReadStoredChangesAsync(
        string sessionId, IReadOnlyList<Message> turn, CancellationToken cancellation)
    {
        // Each reply's changes are kept with the message that it answers, and one turn can have several of those.
        var answered = turn.Where(message => !message.IsCompaction).Select(message => message.PromptId).OfType<string>().Distinct();
        var prompts = await Task.WhenAll(answered.Select(id => link.GetAsync(V1Routes.PromptDiffs, [sessionId, id], cancellation).UnlessMissing()));
        return [.. prompts.SelectMany(prompt => prompt?.Info.Summary?.Diffs ?? []).Select(V1Mapping.ToChange)];
    }

    public async Task<Activity> GetActivityAsync(CancellationToken cancellation)
    {
        var activity = await _activity.ReadAsync(cancellation);
        return activity with { Requests = await this.KeepLiveAsync(activity.Requests, activity.Busy, cancellation) };
    }

    public Task<IEventSubscription> SubscribeAsync(CancellationToken cancellation) => new Traits(Version).LosesEventsOfFolder
        ? Folders.SubscribeAsync(cancellation)
        : link.SubscribeAsync(V1Routes.Events, new V1Events().Translate, cancellation);

    public Task PromptAsync(Session session, Prompt prompt, CancellationToken cancellation)
    {
        // OpenCode 1.2 runs a prompt in the folder that the request names, whichever the session belongs to.
        var there = link.In(session.Directory);

        // Without an agent the prompt would run as "build", whatever the session used. OpenCode makes the
        // message id: one made here, by another clock, can be ignored or set the model looping.
        var (agent, model) = prompt.Selection;
        var modelBody = model is null ? null : new ModelBody(model.Provider, model.Id);
        PartBody[] files = [.. prompt.Files.Select(file => new PartBody("file") { Mime = file.MediaType, Filename = file.Name, Url = new(file.MediaType, file.Bytes) })];
        return prompt.Kind switch
        {
            PromptKind.Text => there.SendAsync(
                V1Routes.Prompt, [session.Id], new PromptBody([new("text", prompt.Text, MarkWire.Of(prompt)), .. files], agent, modelBody, model?.Variant), cancellation),
            PromptKind.Command => there.SendAsync(
                V1Routes.Command, [session.Id], new CommandBody(prompt.Command, prompt.Text, agent, model?.ToString(), model?.Variant, files), cancellation),
            _ => there.SendAsync(V1Routes.Compact, [session.Id], modelBody, cancellation),
        };
    }

    public Task<IReadOnlyList<HeldPrompt>> ListHeldPromptsAsync(string sessionId, CancellationToken cancellation) =>
        Task.FromResult<IReadOnlyList<HeldPrompt>>([]);

    public Task WithdrawPromptAsync(string sessionId, string promptId, CancellationToken cancellation) =>
        link.SendAsync(V1Routes.DeleteMessage, [sessionId, promptId], null, cancellation);

    public Task AbortAsync(string sessionId, CancellationToken cancellation) =>
        link.SendAsync(V1Routes.Abort, [sessionId], null, cancellation);

    public Task AnswerAsync(Request request, Answer answer, CancellationToken cancellation)
    {
        var there = link.In(request.OtherFolder);
        var decision = new PermissionBody(WireValues.Decision(answer), (answer as Rejection)?.Reason);
        return (request, answer) switch
        {
            (_, Answers answers) =>
                there.SendAsync(V1Routes.AnswerQuestion, [request.Id], new AnswersBody(answers.PerQuestion), cancellation),
            (QuestionRequest, _) => there.SendAsync(V1Routes.DismissQuestion, [request.Id], null, cancellation),
            _ => there.SendAsync(V1Routes.AnswerPermission, [request.Id], decision, cancellation),
        };
    }

    public Task UndoFromAsync(string sessionId, string? promptId, CancellationToken cancellation) => promptId is null
        ? link.SendAsync(V1Routes.Unrevert, [sessionId], null, cancellation)
        : link.SendAsync(V1Routes.Revert, [sessionId], new RevertWire(promptId), cancellation);

    public async Task<bool> ShowSessionAsync(string sessionId, CancellationToken cancellation)
    {
        // The TUI shows the server's own folder, which is the one that a client identifies it by.
        if (_directory is null && scope.Home is not null)
            return false;
        await link.SendAsync(V1Routes.SelectSession, [], new SelectSessionBody(sessionId), cancellation);
        return true;
    }

    public async Task<bool> ShowToastAsync(string text, CancellationToken cancellation)
    {
        await link.SendAsync(V1Routes.Toast, [], new ToastBody(text, "warning", 10_000), cancellation);
        return true;
    }

    // No route names the machine. The millisecond at which it first saw the project tells machines apart as well.
    private static Identity IdentityOf(PathWire paths, ProjectWire project) =>
        Identity.Of(paths.Directory, $"{paths.Home} {project.Time.Created:0}");
}
