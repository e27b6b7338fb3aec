using System.Buffers;
using System.Text.Json;
using ModelContextProtocol.Protocol;
using OpenCodeRelayMcp.Tools.Arguments;

namespace OpenCodeRelayMcp.Tools.Mcp;

internal static class ToolList
{
    public static ListToolsResult Create() => new()
    {
        Tools = [.. ToolSpecs.All.Select(spec => new Tool
        {
            Name = spec.Name,
            Description = spec.Description,
            InputSchema = Schema(spec),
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
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            json.WriteString("type", "object");
            json.WriteStartObject("properties");
            foreach (var parameter in spec.Parameters)
                Write(json, parameter);
            json.WriteEndObject();
            var required = spec.Parameters.Where(parameter => parameter.IsRequired).Select(parameter => parameter.Name);
            WriteList(json, "required", [.. required]);
            json.WriteEndObject();
        }

        return JsonElement.Parse(buffer.WrittenSpan);
    }

    private static void Write(Utf8JsonWriter json, Parameter parameter)
    {
        json.WriteStartObject(parameter.Name);
        json.WriteString("type", parameter.Kind switch
        {
            ParameterKind.Flag => "boolean",
            ParameterKind.Integer => "integer",
            ParameterKind.Seconds => "number",
            ParameterKind.ListsOfText => "array",
            _ => "string",
        });
        if (parameter.Kind == ParameterKind.ListsOfText)
        {
            json.WritePropertyName("items");
            json.WriteRawValue("""{"type":"array","items":{"type":"string"}}""");
        }

        if (parameter.Maximum > 0)
        {
            json.WriteNumber("minimum", 0);
            json.WriteNumber("maximum", parameter.Maximum);
        }

        WriteList(json, "enum", parameter.Choices);
        json.WriteString("description", parameter.Description);
        json.WriteEndObject();
    }

    private static void WriteList(Utf8JsonWriter json, string name, IReadOnlyList<string> items)
    {
        if (items.Count == 0)
            return;
        json.WriteStartArray(name);
        foreach (var item in items)
            json.WriteStringValue(item);
        json.WriteEndArray();
    }
}
