using OpenCode.Client.Http;
using static System.Net.Http.HttpMethod;

namespace OpenCode.Client.V2;

internal static class V2Routes
{
    private const string OfSession = "/api/session/{sessionID}";
    private const string AtLocation = "?location[directory]={directory}";

    private static readonly V2Json Json = V2Json.Default;

    public static readonly Route<InfoWire> Info = new(Get, "/api/info", Json.InfoWire);
    public static readonly Route<LocationWire> Location = new(Get, "/api/location" + AtLocation, Json.LocationWire);
    public static readonly Route<OwnProjectWire> OwnProject = new(Get, "/api/location", Json.OwnProjectWire);
    public static readonly Route<Wrapped<List<AgentWire>>> Agents =
        new(Get, "/api/agent", Json.WrappedListAgentWire) { Pace = Pace.Slow };
    public static readonly Route<Wrapped<List<ModelWire>>> Models =
        new(Get, "/api/model", Json.WrappedListModelWire) { Pace = Pace.Slow, WaitsFor = "a plugin or a provider to load" };
    public static readonly Route<Wrapped<List<CommandWire>>> Commands =
        new(Get, "/api/command", Json.WrappedListCommandWire) { Pace = Pace.Slow, WaitsFor = "one of its MCP servers to start" };
    public static readonly Route<DefaultModelWire> DefaultModel = new(Get, "/api/model/default", Json.DefaultModelWire) { Pace = Pace.Slow };
    public static readonly Route<List<ConfigSourceWire>> Config = new(Get, "/api/config", Json.ListConfigSourceWire) { IsBulky = _ => true };

    public static readonly Route<Wrapped<List<SessionWire>>> Sessions =
        new(Get, "/api/session?directory={directory}&parentID=null&archived=false&limit={limit}", Json.WrappedListSessionWire) { IsBulky = IsBaggage };

    public static readonly Route<Wrapped<List<SessionWire>>> ProjectSessions =
        Sessions with { Template = "/api/session?project={project}&parentID=null&archived=false&limit={limit}" };

    public static readonly Route<Wrapped<SessionWire>> Session =
        new(Get, OfSession, Json.WrappedSessionWire) { IsBulky = IsBaggage };
    public static readonly Route<Wrapped<SessionWire>> CreateSession =
        new(Post, "/api/session", Json.WrappedSessionWire) { Body = Json.NewSessionBody };
    public static readonly Route<Wrapped<SessionWire>> Fork =
        new(Post, OfSession + "/fork", Json.WrappedSessionWire) { Pace = Pace.Slow };

    public static readonly Route<MessagesWire> FullMessages =
        new(Get, OfSession + "/message?limit={limit}&cursor={cursor}", Json.MessagesWire) { IsBulky = IsBaggage };

    public static readonly Route<MessagesWire> Messages = FullMessages with { IsBulky = IsBaggageOrOutput };

    public static readonly Route<MessagesWire> LatestReply = Messages with { Template = OfSession + "/message?type=assistant&limit=1" };

    public static readonly Route MessageSize = new(Head, OfSession + "/message/{messageID}");

    public static readonly Route<Wrapped<MessageWire>> MessageWithFiles =
        new(Get, OfSession + "/message/{messageID}", Json.WrappedMessageWire) { IsBulky = path => path != "data.content.state.content.uri" };

    public static readonly Route<Wrapped<List<MoveWire>>> Moves =
        new(Get, OfSession + "/message?type=location-switched&limit=200", Json.WrappedListMoveWire);

    public static readonly Route<Wrapped<List<DiffWire>>> Diff =
        new(Get, OfSession + "/diff?from={from}&context=3", Json.WrappedListDiffWire) { Pace = Pace.Slow, WaitsFor = "git" };

    public static readonly Route<Wrapped<Dictionary<string, Unread>>> Active =
        new(Get, "/api/session/active", Json.WrappedDictionaryStringUnread);

    public static readonly Route<Wrapped<List<PermissionWire>>> Permissions =
        new(Get, "/api/permission/request" + AtLocation, Json.WrappedListPermissionWire) { IsBulky = path => path != "data.metadata.files.patch" && IsBaggage(path) };

    public static readonly Route<Wrapped<List<FormWire>>> Forms =
        new(Get, "/api/form" + AtLocation, Json.WrappedListFormWire);
    public static readonly Route<Wrapped<List<ShellWire>>> Shells =
        new(Get, "/api/shell" + AtLocation, Json.WrappedListShellWire) { IsBulky = _ => true };
    public static readonly Route Events =
        new(Get, "/api/event") { Pace = Pace.Stream, IsBulky = path => path is not ("data.delta" or "data.text") };

    public static readonly Route<List<LocationWire>> OpenLocations = new(Get, "/api/debug/location", Json.ListLocationWire);
    public static readonly Route<Wrapped<List<Unread>>> Files =
        new(Get, "/api/fs/list?path={path}", Json.WrappedListUnread) { Pace = Pace.Slow };
    public static readonly Route<LocationWire> CreateWorktree =
        new(Post, "/api/worktree", Json.LocationWire) { Body = Json.NewWorktreeBody, Pace = Pace.Unbounded };

    public static readonly Route<Wrapped<List<TerminalWire>>> Terminals =
        new(Get, "/api/pty", Json.WrappedListTerminalWire) { Pace = Pace.Slow };
    public static readonly Route<Wrapped<TerminalWire>> OpenTerminal =
        new(Post, "/api/pty", Json.WrappedTerminalWire) { Body = Json.NewTerminalBody, Pace = Pace.Slow };
    public static readonly Route TerminalSocket = new(Get, "/api/pty/{ptyID}/connect") { Pace = Pace.Slow, WaitsFor = "git or the disk" };
    public static readonly Route CloseTerminal = new(Delete, "/api/pty/{ptyID}");

    public static readonly Route Prompt =
        new(Post, OfSession + "/prompt") { Body = Json.PromptBody, Pace = Pace.Unbounded, IsBulky = _ => true };
    public static readonly Route Command =
        new(Post, OfSession + "/command") { Body = Json.CommandBody, Pace = Pace.Unbounded };
    public static readonly Route<Wrapped<List<HeldWire>>> Inbox =
        new(Get, OfSession + "/inbox", Json.WrappedListHeldWire) { IsBulky = IsBaggage };
    public static readonly Route InboxSize = new(Head, OfSession + "/inbox");
    public static readonly Route CancelInboxItem = new(Delete, OfSession + "/inbox/{inboxID}");
    public static readonly Route Compact = new(Post, OfSession + "/compact") { Body = Json.CompactBody };
    public static readonly Route SwitchAgent = new(Post, OfSession + "/agent") { Body = Json.AgentBody };
    public static readonly Route SwitchModel = new(Post, OfSession + "/model") { Body = Json.ModelBody };
    public static readonly Route Interrupt = new(Post, OfSession + "/interrupt");
    public static readonly Route StageRevert =
        new(Post, OfSession + "/revert/stage") { Body = Json.StageBody, Pace = Pace.Slow, WaitsFor = "git" };
    public static readonly Route ClearRevert = new(Delete, OfSession + "/revert") { Pace = Pace.Slow };
    public static readonly Route AnswerPermission =
        new(Post, OfSession + "/permission/{requestID}/reply") { Body = Json.PermissionBody };
    public static readonly Route AnswerForm = new(Post, OfSession + "/form/{formID}/reply") { Body = Json.FormBody };
    public static readonly Route CancelForm = new(Delete, OfSession + "/form/{formID}?message={message}");

    // Attachments and patches travel with sessions and messages, and are never read from there.
    private static bool IsBaggage(string path) =>
        !path.Contains("state.input", StringComparison.Ordinal) && path.Split('.').Any(key => key is "files" or "metadata" or "uri" or "native");

    private static bool IsBaggageOrOutput(string path) =>
        IsBaggage(path) || path.EndsWith("state.content.text", StringComparison.Ordinal);
}
