using OpenCode.Client.Http;
using static System.Net.Http.HttpMethod;

namespace OpenCode.Client.V1;

internal static class V1Routes
{
    private static readonly V1Json Json = V1Json.Default;

    public static readonly Route<HealthWire> Health = new(Get, "/global/health", Json.HealthWire);
    public static readonly Route<PathWire> Paths = new(Get, "/path?directory={directory}", Json.PathWire);
    public static readonly Route<ProjectWire> Project = new(Get, "/project/current", Json.ProjectWire);
    public static readonly Route<List<ProjectWire>> Projects =
        new(Get, "/project", Json.ListProjectWire) { IsBulky = _ => true };
    public static readonly Route<ConfigWire> Config = new(Get, "/config", Json.ConfigWire) { IsBulky = _ => true };
    public static readonly Route<List<AgentWire>> Agents =
        new(Get, "/agent", Json.ListAgentWire) { Pace = Pace.Loading };
    public static readonly Route<List<CommandWire>> Commands =
        new(Get, "/command", Json.ListCommandWire) { Pace = Pace.Loading, WaitsFor = "one of its MCP servers to start" };
    public static readonly Route<ProvidersWire> Providers =
        new(Get, "/config/providers", Json.ProvidersWire) { Pace = Pace.Loading, WaitsFor = "a plugin or a provider to load" };

    public static readonly Route<List<SessionWire>> Sessions =
        new(Get, "/session?directory={directory}&roots=true&limit={limit}", Json.ListSessionWire) { IsBulky = IsBaggage };

    public static readonly Route<List<SessionWire>> AllSessions =
        new(Get, "/experimental/session?roots=true&limit={limit}", Json.ListSessionWire) { IsBulky = IsBaggage };

    public static readonly Route<SessionWire> Session =
        new(Get, "/session/{sessionID}", Json.SessionWire) { IsBulky = IsBaggage };
    public static readonly Route<SessionWire> CreateSession = new(Post, "/session", Json.SessionWire);
    public static readonly Route<SessionWire> Fork =
        new(Post, "/session/{sessionID}/fork", Json.SessionWire) { Pace = Pace.Slow };

    public static readonly Route<List<MessageWire>> FullMessages =
        new(Get, "/session/{sessionID}/message?limit={limit}&before={before}", Json.ListMessageWire) { IsBulky = IsBaggage };

    public static readonly Route<List<MessageWire>> Messages = FullMessages with { IsBulky = IsBaggageOrOutput };

    public static readonly Route<MessageWire> Message =
        new(Get, "/session/{sessionID}/message/{messageID}", Json.MessageWire) { IsBulky = _ => true };

    public static readonly Route<MessageWire> MessageWithFiles = Message with { IsBulky = path => path != "parts.state.attachments.url" };

    public static readonly Route<List<TodoWire>> Todos = new(Get, "/session/{sessionID}/todo", Json.ListTodoWire);

    // The diff route would do for 1.19, but 1.2 answers it with the whole session's changes.
    public static readonly Route<PromptDiffsWire> PromptDiffs =
        new(Get, "/session/{sessionID}/message/{messageID}", Json.PromptDiffsWire) { IsBulky = path => path.StartsWith("parts", StringComparison.Ordinal) };

    public static readonly Route<Dictionary<string, StatusWire>> Status =
        new(Get, "/session/status", Json.DictionaryStringStatusWire);

    public static readonly Route<List<PermissionWire>> Permissions =
        new(Get, "/permission", Json.ListPermissionWire) { IsBulky = path => path != "metadata.diff" && IsBaggage(path) };

    public static readonly Route<List<QuestionsWire>> Questions = new(Get, "/question", Json.ListQuestionsWire);
    public static readonly Route Events =
        new(Get, "/event") { Reply = Json.EventWire, Pace = Pace.Stream, IsBulky = IsBaggageOrOutput };

    public static readonly Route AllEvents = Events with { Template = "/global/event", Reply = Json.FolderEventWire };

    public static readonly Route<List<Unread>> Files = new(Get, "/file?path={path}", Json.ListUnread) { Pace = Pace.Slow };
    public static readonly Route<FileContentWire> FileContent = new(Get, "/file/content?path={path}", Json.FileContentWire) { FailsIfMissing = true };

    public static readonly Route<List<TerminalWire>> Terminals = new(Get, "/pty", Json.ListTerminalWire) { Pace = Pace.Loading };
    public static readonly Route<TerminalWire> OpenTerminal =
        new(Post, "/pty", Json.TerminalWire) { Body = Json.NewTerminalBody, Pace = Pace.Loading };
    public static readonly Route TerminalSocket = new(Get, "/pty/{ptyID}/connect") { Pace = Pace.Slow, WaitsFor = "git or the disk" };
    public static readonly Route CloseTerminal = new(Delete, "/pty/{ptyID}");

    public static readonly Route<List<string>> Worktrees = new(Get, "/experimental/worktree", Json.ListString);
    public static readonly Route<WorktreeWire> CreateWorktree =
        new(Post, "/experimental/worktree", Json.WorktreeWire) { Body = Json.NewWorktreeBody, Pace = Pace.Unbounded };
    public static readonly Route Release = new(Post, "/instance/dispose") { Pace = Pace.Slow };

    public static readonly Route Prompt = new(Post, "/session/{sessionID}/prompt_async") { Body = Json.PromptBody };
    public static readonly Route Command =
        new(Post, "/session/{sessionID}/command") { Body = Json.CommandBody, Pace = Pace.Unbounded };
    public static readonly Route Compact =
        new(Post, "/session/{sessionID}/summarize") { Body = Json.ModelBody, Pace = Pace.Unbounded };
    public static readonly Route DeleteMessage = new(Delete, "/session/{sessionID}/message/{messageID}");
    public static readonly Route Abort = new(Post, "/session/{sessionID}/abort");
    public static readonly Route Revert =
        new(Post, "/session/{sessionID}/revert") { Body = Json.RevertWire, Pace = Pace.Slow, WaitsFor = "git" };
    public static readonly Route Unrevert = new(Post, "/session/{sessionID}/unrevert") { Pace = Pace.Slow };
    public static readonly Route AnswerPermission =
        new(Post, "/permission/{requestID}/reply") { Body = Json.PermissionBody };
    public static readonly Route AnswerQuestion = new(Post, "/question/{requestID}/reply") { Body = Json.AnswersBody };
    public static readonly Route DismissQuestion = new(Post, "/question/{requestID}/reject");
    public static readonly Route SelectSession = new(Post, "/tui/select-session") { Body = Json.SelectSessionBody };
    public static readonly Route Toast = new(Post, "/tui/show-toast") { Body = Json.ToastBody };

    // Whole files and data URLs travel with sessions and messages, and are never read from there.
    private static bool IsBaggage(string path) =>
        !path.Contains("state.input", StringComparison.Ordinal) && path.Split('.').Any(key => key is "diffs" or "diff" or "metadata" or "url" or "raw");

    private static bool IsBaggageOrOutput(string path) =>
        IsBaggage(path) || path.EndsWith("state.output", StringComparison.Ordinal);
}
