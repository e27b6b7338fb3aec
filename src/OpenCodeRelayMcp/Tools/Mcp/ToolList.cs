using System.Text.Json;
using System.Text.Json.Nodes;
using ModelContextProtocol.Protocol;
using OpenCodeRelayMcp.Tools.Arguments;

namespace OpenCodeRelayMcp.Tools.Mcp;

internal static class ToolList
{
    public static ListToolsResult Create(bool withCard) => new()
    {
        Tools = [.. ToolSpecs.All.Select(spec => new Tool
        {
            Name = spec.Name,
            Description = spec.Description,
            InputSchema = Schema(spec),
            Meta = withCard ? CardResource.ForTool() : null,
            Annotations = new()
            {
                ReadOnlyHint = spec.IsReadOnly,
                DestructiveHint = !spec.IsReadOnly,
                IdempotentHint = spec.IsReadOnly,
                OpenWorldHint = !spec.IsReadOnly,
            },
        })],
    };

    private static JsonElement Schema(ToolSpec spec)
    {
        var properties = new JsonObject(spec.Parameters.Select(parameter => KeyValuePair.Create(parameter.Name, (JsonNode?)Schema(parameter))));
        var required = spec.Parameters.Where(parameter => parameter.IsRequired).Select(parameter => parameter.Name);
        return JsonElement.Parse(WithoutNulls(("type", "object"), ("properties", properties), ("required", ListOrNull([.. required]))).ToJsonString());
    }

    private static JsonObject Schema(Parameter parameter) => WithoutNulls(
        ("type", TypeOf(parameter.Kind)),
        ("items", ItemsOf(parameter.Kind)),
        ("minimum", parameter.Maximum > 0 ? 0 : null),
        ("maximum", parameter.Maximum > 0 ? parameter.Maximum : null),
        ("enum", ListOrNull(parameter.Choices)),
        ("description", parameter.Description));

    private static string TypeOf(ParameterKind kind) => kind switch
    {
        ParameterKind.Flag => "boolean",
        ParameterKind.Integer => "integer",
        ParameterKind.Seconds => "number",
        ParameterKind.ListsOfText or ParameterKind.Files => "array",
        _ => "string",
    };

    private static JsonNode? ItemsOf(ParameterKind kind) => kind switch
    {
        ParameterKind.ListsOfText => JsonNode.Parse("""{"type":"array","items":{"type":"string"}}"""),
        ParameterKind.Files => JsonNode.Parse("""{"type":"string"}"""),
        _ => null,
    };

    private static JsonObject WithoutNulls(params (string Name, JsonNode? Value)[] fields) =>
        new(fields.Where(field => field.Value is not null).Select(field => KeyValuePair.Create(field.Name, field.Value)));

    private static JsonArray? ListOrNull(IReadOnlyList<string> items) => items.Count > 0 ? new([.. items.Select(item => (JsonNode)item)]) : null;
}
