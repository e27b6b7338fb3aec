using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

// Only the fields in use. One without a default is required.
internal sealed record InfoWire(string Version, double Pid, string? Hostname = null);

internal sealed record LocationWire(string Directory);

internal sealed record OwnProjectWire(ProjectWire Project);

internal sealed record ProjectWire(string Id);

internal sealed record NewWorktreeBody(string ProjectID, string From, string Name);

internal sealed record NewSessionBody(LocationWire? Location);

internal sealed record MoveWire(PlaceWire? Previous = null);

internal sealed record PlaceWire(LocationWire Location);

internal sealed record SessionWire(
    string Id, SessionTimeWire Time, string? Title = null, string? ParentID = null, LocationWire? Location = null, string? Agent = null,
    SessionModelWire? Model = null, RevertWire? Revert = null, TokensWire? Tokens = null, double Cost = 0, string? ProjectID = null,
    string? Outcome = null);

internal sealed record SessionTimeWire(double Created = 0, double Updated = 0, double? Archived = null, double Busy = 0, double Idle = 0);

internal sealed record Unread;

internal sealed record MessagesWire(
    [property: JsonConverter(typeof(TolerantList<MessageWire>))] List<MessageWire> Data, CursorWire? Cursor = null);

internal sealed record CursorWire(string? Next = null);

internal sealed record MessageWire(
    string Id, string Type, TimeWire Time, string? Text = null, MarkWire? Metadata = null, List<FileWire>? Files = null,
    [property: JsonConverter(typeof(TolerantList<ContentWire>))] List<ContentWire>? Content = null, SnapshotWire? Snapshot = null,
    string? Finish = null, FailureWire? Error = null, RetryWire? Retry = null, TokensWire? Tokens = null, double Cost = 0,
    string? Outcome = null, string? Status = null, string? Reason = null, string? Command = null, LocationWire? Location = null,
    SessionModelWire? Model = null);

internal sealed record TimeWire(double Created = 0, double? Completed = null);

internal sealed record FileWire(string? Name = null, string? Mime = null, string? Data = null);

internal sealed record ContentWire(
    string Type, string? Text = null, string? Id = null, string? Name = null, ToolStateWire? State = null, TimeWire? Time = null);

internal sealed record ToolStateWire(
    string Status, JsonElement Input = default, List<OutputWire>? Content = null, FailureWire? Error = null);

internal sealed record OutputWire(string Type, string? Text = null, string? Name = null, string? Mime = null, string? Uri = null);

internal sealed record SnapshotWire(string? Start = null, List<string>? Files = null);

internal sealed record FailureWire(string Type, string Message);

internal sealed record RetryWire(double Attempt, double At, FailureWire Error);

internal sealed record DiffWire(string File, string Patch, string Status, double Additions = 0, double Deletions = 0);

internal sealed record PermissionWire(
    string Id, string SessionID, string Action, List<string> Resources, List<string>? Save = null, SourceWire? Source = null, JsonElement Metadata = default);

internal sealed record SourceWire(string? MessageID = null, string? Id = null);

internal sealed record FormWire(string Id, string SessionID, List<FieldWire> Fields, JsonElement Metadata = default);

internal sealed record FieldWire(
    string Key, string Type, string? Title = null, string? Description = null, List<OptionWire>? Options = null, bool Custom = false,
    bool Required = false, string? Url = null);

internal sealed record ShellWire(string Id, string Command, JsonElement Metadata = default);

internal sealed record OptionWire(string Value, string Label, string? Description = null);

internal sealed record AgentWire(
    string Id, string? Description = null, string? Mode = null, bool Hidden = false, SessionModelWire? Model = null,
    List<RuleWire>? Permissions = null);

internal sealed record RuleWire(string Action, string Resource, string Effect);

internal sealed record ModelWire(string Id, string ProviderID, bool Enabled = true, CapabilitiesWire? Capabilities = null);

internal sealed record DefaultModelWire(ModelWire? Data = null);

internal sealed record CapabilitiesWire(List<string>? Input = null);

internal sealed record CommandWire(string Name, string? Description = null);

internal sealed record ConfigSourceWire(ConfigWire? Info = null);

internal sealed record ConfigWire(Dictionary<string, CommandConfigWire>? Commands = null);

internal sealed record CommandConfigWire(string? Agent = null, JsonElement Model = default);

internal sealed record EventWire(string Type, EventDataWire? Data = null, string? Id = null, LocationWire? Location = null);

internal sealed record EventDataWire(
    string? SessionID = null, string? InboxID = null, InboxItemWire? Item = null, string? AssistantMessageID = null, int Ordinal = 0,
    string? Delta = null, string? Text = null, string? Id = null, string? Name = null, JsonElement Input = default,
    FailureWire? Error = null, FormWire? Form = null);

internal sealed record InboxItemWire(string Type, InboxPayloadWire? Payload = null);

internal sealed record InboxPayloadWire(MarkWire? Metadata = null, string? Text = null, List<FileWire>? Files = null);

internal sealed record HeldWire(string Id, string Type, string? Delivery = null, InboxPayloadWire? Payload = null);

internal sealed record PromptBody(string Id, string Text, MarkWire Metadata, string? Delivery, FileBody[]? Files);

internal sealed record CommandBody(string? Name, string Text, FileBody[]? Files);

internal sealed record FileBody(DataUrl Uri, string Name);

internal sealed record CompactBody(string Id);

internal sealed record AgentBody(string Agent);

internal sealed record ModelBody(SessionModelWire Model);

internal sealed record StageBody(string MessageID, bool Files);

internal sealed record PermissionBody(string Decision, string? Message);

internal sealed record FormBody(JsonObject Answer);

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    MaxDepth = Limits.JsonDepth,
    Converters = [typeof(TolerantString)])]
[JsonSerializable(typeof(InfoWire))]
[JsonSerializable(typeof(OwnProjectWire))]
[JsonSerializable(typeof(Wrapped<SessionWire>))]
[JsonSerializable(typeof(Wrapped<List<SessionWire>>))]
[JsonSerializable(typeof(Wrapped<Dictionary<string, Unread>>))]
[JsonSerializable(typeof(MessagesWire))]
[JsonSerializable(typeof(Wrapped<List<DiffWire>>))]
[JsonSerializable(typeof(Wrapped<List<PermissionWire>>))]
[JsonSerializable(typeof(Wrapped<List<FormWire>>))]
[JsonSerializable(typeof(Wrapped<List<ShellWire>>))]
[JsonSerializable(typeof(Wrapped<List<MoveWire>>))]
[JsonSerializable(typeof(Wrapped<List<AgentWire>>))]
[JsonSerializable(typeof(Wrapped<List<ModelWire>>))]
[JsonSerializable(typeof(Wrapped<List<CommandWire>>))]
[JsonSerializable(typeof(DefaultModelWire))]
[JsonSerializable(typeof(List<ConfigSourceWire>))]
[JsonSerializable(typeof(List<LocationWire>))]
[JsonSerializable(typeof(Wrapped<List<Unread>>))]
[JsonSerializable(typeof(Wrapped<TerminalWire>))]
[JsonSerializable(typeof(Wrapped<List<TerminalWire>>))]
[JsonSerializable(typeof(NewTerminalBody))]
[JsonSerializable(typeof(Wrapped<MessageWire>))]
[JsonSerializable(typeof(NewWorktreeBody))]
[JsonSerializable(typeof(NewSessionBody))]
[JsonSerializable(typeof(Wrapped<List<HeldWire>>))]
[JsonSerializable(typeof(EventWire))]
[JsonSerializable(typeof(PromptBody))]
[JsonSerializable(typeof(CommandBody))]
[JsonSerializable(typeof(CompactBody))]
[JsonSerializable(typeof(AgentBody))]
[JsonSerializable(typeof(ModelBody))]
[JsonSerializable(typeof(StageBody))]
[JsonSerializable(typeof(PermissionBody))]
[JsonSerializable(typeof(FormBody))]
internal sealed partial class V2Json : JsonSerializerContext;
