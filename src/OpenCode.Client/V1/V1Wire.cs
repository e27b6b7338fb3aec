using System.Text.Json;
using System.Text.Json.Serialization;
using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

// Only the fields in use. One without a default is required.
internal sealed record HealthWire(bool Healthy, string Version);

internal sealed record PathWire(string Directory, string? Home = null, string? State = null);

internal sealed record ProjectWire(TimeWire Time, string? Id = null);

internal sealed record TimeWire(double Created = 0);

internal sealed record SessionWire(
    string Id, SessionTimeWire Time, string? Title = null, string? ParentID = null, string? Directory = null, string? Agent = null,
    SessionModelWire? Model = null, RevertWire? Revert = null, TokensWire? Tokens = null, double Cost = 0);

internal sealed record SessionTimeWire(double Created = 0, double Updated = 0, double? Archived = null);

internal sealed record StatusWire(string Type, string? Message = null, double Attempt = 0, double Next = 0);

internal sealed record MessageWire(
    InfoWire Info, [property: JsonConverter(typeof(TolerantList<PartWire>))] List<PartWire> Parts);

internal sealed record InfoWire(
    string Id, string SessionID, string Role, MessageTimeWire Time, string? ParentID = null, string? Agent = null, ModelWire? Model = null,
    string? ProviderID = null, string? ModelID = null, string? Variant = null, JsonElement Summary = default, string? Finish = null,
    FailureWire? Error = null, TokensWire? Tokens = null, double Cost = 0, MessagePathWire? Path = null);

internal sealed record MessageTimeWire(double Created = 0, double? Completed = null);

internal sealed record MessagePathWire(string? Root = null);

internal sealed record ModelWire(string ProviderID, string ModelID, string? Variant = null);

internal sealed record FailureWire(string Name, FailureDataWire? Data = null);

internal sealed record FailureDataWire(string? Message = null);

internal sealed record PartWire(
    string Id, string Type, string SessionID, string MessageID, string? Text = null, bool Synthetic = false, bool Ignored = false,
    MarkWire? Metadata = null, SpanWire? Time = null, string? CallID = null, string? Tool = null, ToolStateWire? State = null,
    string? Filename = null, string? Mime = null, List<string>? Files = null, bool Auto = false, string? Prompt = null,
    string? Snapshot = null, string? Url = null);

internal sealed record SpanWire(double? Start = null, double? End = null);

internal sealed record ToolStateWire(
    string Status, JsonElement Input = default, string? Output = null, string? Error = null, SpanWire? Time = null, List<FileWire>? Attachments = null);

internal sealed record FileWire(string? Filename = null, string? Mime = null, string? Url = null);

internal sealed record TodoWire(string Content, string Status);

internal sealed record DiffWire(
    string? File = null, string? Status = null, double Additions = 0, double Deletions = 0, string? Patch = null, string? Before = null, string? After = null);

internal sealed record PromptDiffsWire(PromptInfoWire Info);

internal sealed record PromptInfoWire(SummaryWire? Summary = null);

internal sealed record SummaryWire(List<DiffWire>? Diffs = null);

internal sealed record ToolRefWire(string MessageID, string CallID);

internal sealed record PermissionWire(
    string Id, string SessionID, string Permission, List<string> Patterns, List<string>? Always = null, ToolRefWire? Tool = null, JsonElement Metadata = default);

internal sealed record QuestionsWire(string Id, string SessionID, List<QuestionWire> Questions, ToolRefWire? Tool = null);

internal sealed record QuestionWire(
    string Question, List<OptionWire>? Options = null, bool Multiple = false, bool Custom = true);

internal sealed record OptionWire(string Label, string? Description = null);

internal sealed record AgentWire(
    string Name, string? Description = null, string? Mode = null, bool? Hidden = null, ModelBody? Model = null,
    List<RuleWire>? Permission = null);

internal sealed record RuleWire(string Permission, string Pattern, string Action);

internal sealed record ConfigWire(List<JsonElement>? Plugin = null, string? Model = null, Dictionary<string, Unread>? Provider = null);

internal sealed record CommandWire(string Name, string? Description = null, string? Agent = null, string? Model = null, bool? Subtask = null);

internal sealed record RecentModelsWire(List<ModelBody>? Recent = null);

internal sealed record ProvidersWire(List<ProviderWire> Providers, Dictionary<string, string>? Default = null);

internal sealed record ProviderWire(string Id, Dictionary<string, ProviderModelWire> Models);

internal sealed record ProviderModelWire(ApiWire? Api = null, CapabilitiesWire? Capabilities = null);

internal sealed record ApiWire(string? Npm = null);

internal sealed record CapabilitiesWire(InputsWire? Input = null);

internal sealed record InputsWire(bool Image = false, bool Pdf = false);

internal sealed record Unread;

internal sealed record EventWire(string Type, EventPropertiesWire? Properties = null, string? Id = null);

internal sealed record EventPropertiesWire(
    string? SessionID = null, InfoWire? Info = null, PartWire? Part = null, string? MessageID = null, string? PartID = null,
    string? Field = null, string? Delta = null, StatusWire? Status = null, FailureWire? Error = null, string? Worktree = null);

internal sealed record FolderEventWire(EventWire Payload, string? Directory = null);

internal sealed record FileContentWire(string Content);

internal sealed record WorktreeWire(string Directory);

internal sealed record NewWorktreeBody(string Name);

internal sealed record PromptBody(PartBody[] Parts, string? Agent, ModelBody? Model, string? Variant);

internal record FilePartBody(string Type, string? Mime = null, string? Filename = null, DataUrl? Url = null);

internal sealed record PartBody(string Type, string? Text = null, MarkWire? Metadata = null) : FilePartBody(Type);

internal sealed record ModelBody(string ProviderID, string ModelID);

internal sealed record CommandBody(string? Command, string Arguments, string? Agent, string? Model, string? Variant, FilePartBody[] Parts);

internal sealed record PermissionBody(string Reply, string? Message);

internal sealed record AnswersBody(IReadOnlyList<IReadOnlyList<string>> Answers);

internal sealed record SelectSessionBody(string SessionID);

internal sealed record ToastBody(string Message, string Variant, int Duration);

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    MaxDepth = Limits.JsonDepth,
    Converters = [typeof(TolerantString)])]
[JsonSerializable(typeof(HealthWire))]
[JsonSerializable(typeof(PathWire))]
[JsonSerializable(typeof(List<ProjectWire>))]
[JsonSerializable(typeof(List<SessionWire>))]
[JsonSerializable(typeof(Dictionary<string, StatusWire>))]
[JsonSerializable(typeof(List<MessageWire>))]
[JsonSerializable(typeof(List<TodoWire>))]
[JsonSerializable(typeof(PromptDiffsWire))]
[JsonSerializable(typeof(ConfigWire))]
[JsonSerializable(typeof(RecentModelsWire))]
[JsonSerializable(typeof(List<PermissionWire>))]
[JsonSerializable(typeof(List<QuestionsWire>))]
[JsonSerializable(typeof(List<AgentWire>))]
[JsonSerializable(typeof(List<CommandWire>))]
[JsonSerializable(typeof(ProvidersWire))]
[JsonSerializable(typeof(FolderEventWire))]
[JsonSerializable(typeof(List<Unread>))]
[JsonSerializable(typeof(FileContentWire))]
[JsonSerializable(typeof(List<TerminalWire>))]
[JsonSerializable(typeof(NewTerminalBody))]
[JsonSerializable(typeof(WorktreeWire))]
[JsonSerializable(typeof(NewWorktreeBody))]
[JsonSerializable(typeof(PromptBody))]
[JsonSerializable(typeof(CommandBody))]
[JsonSerializable(typeof(PermissionBody))]
[JsonSerializable(typeof(AnswersBody))]
[JsonSerializable(typeof(SelectSessionBody))]
[JsonSerializable(typeof(ToastBody))]
internal sealed partial class V1Json : JsonSerializerContext;
