using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <param name="presumedDirectory">Set if the version is a presumption too, and was not just read from the server.</param>
internal sealed class V2Client(FolderLink link, InfoWire detected, FolderScope scope, string? presumedDirectory = null) : IOpenCode
{
    private const int LargestPage = 200;

    private InfoWire _info = detected;
    private string? _directory = presumedDirectory;

    public string Version => _info.Version;

    public bool IgnoresRepeatedPrompts => true;

    public bool HoldsPrompts => true;

    public bool StoresSelectionOnMessages => false;

    public ITurnRules TurnRules => V2TurnRules.Instance;

    public IFolders Folders => new V2Folders(link);

    private V2Moves Moves { get; init; } = new(link);

    private HeavyPrompts HeavyPrompts { get; init; } = new();

    private V2Inboxes Inboxes { get; init; } = new();

    private V2Sessions Sessions => field ??= new(link, scope, Moves);

    private V2Activity Activity => field ??= new(link, scope, Sessions);

    public static async Task<IOpenCode> ConnectAsync(FolderLink link, CancellationToken cancellation) =>
        new V2Client(link, await link.GetAsync(V2Routes.Info, cancellation), FolderScope.Own);

    public IOpenCode Within(FolderScope folders) =>
        new V2Client(link.In(folders.Home), _info, folders) { Moves = Moves, HeavyPrompts = HeavyPrompts, Inboxes = Inboxes };

    public bool LooksLikeSessionId(string text) => WireValues.IsSessionId(text);

    public async Task<Identity> IdentifyAsync(CancellationToken cancellation)
    {
        // Detection has just read this, so the first call need not. Later ones must, since the port may have changed hands.
        var (info, location) = await Concurrently.Both(
            _directory is null ? Task.FromResult(_info) : link.GetAsync(V2Routes.Info, cancellation),
            link.GetAsync(V2Routes.Location, [null], cancellation));
        (_info, _directory) = (info, location.Directory);
        return Identity.Of(location.Directory, info.Hostname ?? "");
    }

    public async Task<string> ResolveDirectoryAsync(string directory, CancellationToken cancellation) =>
        (await link.GetAsync(V2Routes.Location, [directory], cancellation)).Directory;

    // This dialect's fingerprint is made of the folder and the host's name, so a server never had another.
    public Task<bool> HadFingerprintAsync(string fingerprint, CancellationToken cancellation) => Task.FromResult(false);

    public Task UntilUnloadedAsync(CancellationToken cancellation) => Task.Delay(Timeout.Infinite, cancellation);

    public async Task<Catalog> GetCatalogAsync(CancellationToken cancellation)
    {
        // Only the agent list waits for plugins to load, and they may add models.
        var agents = await ListAgentsAsync(cancellation);
        var models = await link.GetAsync(V2Routes.Models, cancellation);
        return new(agents, [.. models.Data.Where(model => model.Enabled).Select(V2Mapping.ToEntry)]);
    }

    public async Task<IReadOnlyList<AgentEntry>> ListAgentsAsync(CancellationToken cancellation) =>
        (await link.GetAsync(V2Routes.Agents, cancellation)).Data.ConvertAll(V2Mapping.ToAgent);

    public async Task<IReadOnlyList<CatalogEntry>> ListCommandsAsync(CancellationToken cancellation)
    {
        // Until a folder's plugins have loaded, this list lacks the configured commands too.
        await ListAgentsAsync(cancellation);
        return (await link.GetAsync(V2Routes.Commands, cancellation)).Data.ConvertAll(command => new CatalogEntry(command.Name, command.Description));
    }

    public async Task<CommandSetup> GetCommandSetupAsync(string name, CancellationToken cancellation)
    {
        var sources = await link.GetAsync(V2Routes.Config, cancellation);
        return sources.Select(source => source.Info?.Commands?.GetValueOrDefault(name)).LastOrDefault(command => command is not null).ToSetup();
    }

    public async Task<ModelRef?> FindDefaultModelAsync(CancellationToken cancellation) =>
        (await link.GetAsync(V2Routes.DefaultModel, cancellation)).Data?.ToEntry().Name;

    // Its plugins run before a prompt is acknowledged, and a repeat is ignored anyway.
    public Task<bool> MayDelayPromptsAsync(CancellationToken cancellation) => Task.FromResult(false);

    public async Task<IReadOnlyList<Session>> ListSessionsAsync(int limit, CancellationToken cancellation) =>
        await Sessions.ListAsync(await HomeAsync(cancellation), limit, cancellation);

    public async Task<bool> HasMovedAwayAsync(Session session, CancellationToken cancellation)
    {
        var hasMoved = await Sessions.HasMovedAwayAsync(await HomeAsync(cancellation), session.Id, session.Directory, cancellation);
        if (hasMoved)
            Activity.AlsoWatch(session.Directory);
        return hasMoved;
    }

    public async Task<Session> GetSessionAsync(string sessionId, CancellationToken cancellation) =>
        (await link.GetAsync(V2Routes.Session, [sessionId], cancellation)).Data.ToSession();

    public async Task<Session> CreateSessionAsync(CancellationToken cancellation)
    {
        var body = new NewSessionBody(scope.Home is { } folder ? new(folder) : null);
        return (await link.CallAsync(V2Routes.CreateSession, [], body, cancellation)).Data.ToSession();
    }

    public async Task<Session> ForkAsync(string sessionId, CancellationToken cancellation) =>
        (await link.CallAsync(V2Routes.Fork, [sessionId], null, cancellation)).Data.ToSession();

    public Task<MessagePage> GetMessagesAsync(string sessionId, int limit, string? page, bool withToolOutput, CancellationToken cancellation)
    {
        // Each turn also has an idle entry, which the caller does not count. The newest page usually begins with one.
        var entries = limit + (limit / 2) + (page is null ? 1 : 0);
        return HeavyPrompts.ReadAsync(new V2Messages(link, sessionId, withToolOutput), Math.Clamp(entries, 1, LargestPage), page, cancellation);
    }

    public Task<MessagePage?> GetLastStepAsync(string sessionId, CancellationToken cancellation) =>
        new V2Messages(link, sessionId).GetLastStepAsync(cancellation);

    // A reply of this dialect names no message that it answers.
    public Task<bool> IsNoticeAsync(string sessionId, string messageId, CancellationToken cancellation) =>
        Task.FromResult(false);

    public async Task<byte[]?> GetAttachmentAsync(string sessionId, string messageId, Attachment attachment, CancellationToken cancellation)
    {
        if (attachment.Origin is not var (callId, index))
            return null;
        var message = await link.GetAsync(V2Routes.MessageWithFiles, [sessionId, messageId], cancellation).UnlessMissing();
        return WireValues.BytesOf(message?.Data.Content?.Find(item => item.Id == callId)?.Files().ElementAtOrDefault(index)?.Uri);
    }

    // This dialect has no to-do list.
    public Task<IReadOnlyList<Todo>> GetTodosAsync(string sessionId, CancellationToken cancellation) =>
        Task.FromResult<IReadOnlyList<Todo>>([]);

    public async Task<IReadOnlyList<FileChange>?> GetChangesAsync(
        string sessionId, IReadOnlyList<Message> turn, CancellationToken cancellation)
    {
        // The route takes only a user's message, and refuses a turn that ran in two folders.
        var prompt = turn.FirstOrDefault(message => message is { Kind: MessageKind.Prompt, IsCompaction: false });
        if (prompt is null || await link.GetAsync(V2Routes.Diff, [sessionId, prompt.Id], cancellation).UnlessRejected() is not { } diff)
            return null;

        // The route runs a turn together with its neighbour where no idle entry parts them, as after a rejection.
        var own = turn.SelectMany(message => message.ChangedFiles).ToHashSet();
        var isRunning = turn.Any(message => !message.Completed);
        return [.. diff.Data.Where(file => isRunning || own.Contains(file.File)).Select(V2Mapping.ToChange)];
    }

    public async Task<Activity> GetActivityAsync(CancellationToken cancellation)
    {
        var activity = await Activity.ReadAsync(await HomeAsync(cancellation), cancellation);
        return activity with { Requests = await this.KeepLiveAsync(activity.Requests, activity.Busy, cancellation) };
    }

    public Task<IEventSubscription> SubscribeAsync(CancellationToken cancellation) =>
        link.SubscribeAsync(V2Routes.Events, new V2Events().Translate, cancellation);

    public async Task PromptAsync(Session session, Prompt prompt, CancellationToken cancellation)
    {
        var (agent, model) = prompt.Selection;
        if (agent is not null && agent != session.Selection.Agent)
            await link.SendAsync(V2Routes.SwitchAgent, [session.Id], new AgentBody(agent), cancellation);
        if (model is not null && model != session.Selection.Model)
            await link.SendAsync(V2Routes.SwitchModel, [session.Id], new ModelBody(new(model.Provider, model.Id, model.Variant)), cancellation);

        FileBody[]? files = prompt.Files.Count > 0 ? [.. prompt.Files.Select(V2Mapping.ToBody)] : null;
        try
        {
            await (prompt.Kind switch
            {
                PromptKind.Text => link.SendAsync(V2Routes.Prompt, [session.Id], ToBody(prompt, files), cancellation),
                PromptKind.Command => link.SendAsync(V2Routes.Command, [session.Id], new CommandBody(prompt.Command, prompt.Text, files), cancellation),
                _ => link.SendAsync(V2Routes.Compact, [session.Id], new CompactBody(MessageId(prompt)), cancellation),
            });
        }
        finally
        {
            Inboxes.Forget(session.Id);
        }
    }

    public Task<IReadOnlyList<HeldPrompt>> ListHeldPromptsAsync(string sessionId, CancellationToken cancellation) =>
        Inboxes.ListAsync(link, sessionId, cancellation);

    public Task WithdrawPromptAsync(string sessionId, string promptId, CancellationToken cancellation) =>
        link.SendAsync(V2Routes.CancelInboxItem, [sessionId, promptId], null, cancellation);

    public Task AbortAsync(string sessionId, CancellationToken cancellation) =>
        link.SendAsync(V2Routes.Interrupt, [sessionId], null, cancellation);

    public Task AnswerAsync(Request request, Answer answer, CancellationToken cancellation)
    {
        var there = link.In(request.OtherFolder);
        var reason = (answer as Rejection)?.Reason;
        return (request, answer) switch
        {
            (QuestionRequest form, Answers answers) =>
                there.SendAsync(V2Routes.AnswerForm, [form.Owner, form.Id], answers.ToFormBody(form), cancellation),
            (QuestionRequest form, _) => there.SendAsync(V2Routes.CancelForm, [form.Owner, form.Id, reason], null, cancellation),
            _ => there.SendAsync(
                V2Routes.AnswerPermission, [request.SessionId, request.Id], new PermissionBody(WireValues.Decision(answer), reason), cancellation),
        };
    }

    public Task UndoFromAsync(string sessionId, string? promptId, CancellationToken cancellation) => promptId is null
        ? link.SendAsync(V2Routes.ClearRevert, [sessionId], null, cancellation)
        : link.SendAsync(V2Routes.StageRevert, [sessionId], new StageBody(promptId, Files: true), cancellation);

    // This dialect has no route to its TUI.
    public Task<bool> ShowSessionAsync(string sessionId, CancellationToken cancellation) => Task.FromResult(false);

    public Task<bool> ShowToastAsync(string text, CancellationToken cancellation) => Task.FromResult(false);

    private static PromptBody ToBody(Prompt prompt, FileBody[]? files) =>
        new(MessageId(prompt), prompt.Text, MarkWire.Of(prompt), prompt.Placement == Placement.Queue ? "queue" : null, files);

    /// <summary>The same for each attempt, and in OpenCode's own form: it sorts after the session's messages whatever this machine's clock says.</summary>
    private static string MessageId(Prompt prompt) =>
        $"msg_{((prompt.After.ToUnixTimeMilliseconds() + 1) << 12) & 0xFFFF_FFFF_FFFF:x12}{prompt.Mark[^14..]}";

    private async Task<string> HomeAsync(CancellationToken cancellation) =>
        scope.Home ?? _directory ?? (await IdentifyAsync(cancellation)).Directory;
}
