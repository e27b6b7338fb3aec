using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace OpenCode.Client.Http;

/// <summary>A route as data, so that a test can hold each one against OpenCode's OpenAPI document.</summary>
/// <param name="Template">A path and query with <c>{name}</c> or <c>*</c> holes, filled in order. A null drops its query parameter.</param>
internal record Route(HttpMethod Method, string Template)
{
    public JsonTypeInfo? Body { get; init; }

    public JsonTypeInfo? Reply { get; init; }

    public Pace Pace { get; init; }

    /// <summary>What can hold its answer up, to follow "it may be waiting for".</summary>
    public string WaitsFor { get; init; } = "a plugin to load, or be overloaded or suspended";

    /// <summary>Given the dotted path of a long string in the reply, says whether its start is enough.</summary>
    public Func<string, bool>? IsBulky { get; init; }

    /// <summary>HTTP 500 is how it says that there is no such thing.</summary>
    public bool FailsIfMissing { get; init; }

    public string Name => $"{Method} {Template.Split('?')[0]}";

    public string Fill(params ReadOnlySpan<object?> arguments)
    {
        var url = new StringBuilder();
        var halves = Template.Split('?');
        var next = 0;
        foreach (var segment in halves[0].Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            var value = segment[0] is '{' or '*' ? Escape(arguments[next++]) : segment;
            if (value is null or "" or "." or "..")
                throw new OpenCodeException(Fault.NotFound, "that is not an id") { NeverSent = true };
            url.Append('/').Append(value);
        }

        var separator = '?';
        foreach (var parameter in halves.Length > 1 ? halves[1].Split('&') : [])
        {
            var hole = parameter.IndexOf('{', StringComparison.Ordinal);
            if (hole < 0)
                url.Append(separator).Append(parameter);
            else if (Escape(arguments[next++]) is { } value)
                url.Append(separator).Append(parameter, 0, hole).Append(value);
            else
                continue;
            separator = '&';
        }

        return url.ToString();
    }

    public RequestBody? Serialize(object? body)
    {
        if (Method == HttpMethod.Get || Method == HttpMethod.Head)
            return null;

        // Always a body: the HTTP stack silently repeats a request without one when its connection closes.
        if (Body is null)
            return new("{}"u8.ToArray());

        // The serializer's own buffers are pooled, so those of one large body would be held for good.
        var json = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(json))
            JsonSerializer.Serialize(writer, body, Body);
        return new(json.WrittenMemory);
    }

    private static string? Escape(object? argument) =>
        argument is null ? null : Uri.EscapeDataString(Convert.ToString(argument, CultureInfo.InvariantCulture) ?? "");
}

internal sealed record Route<TReply> : Route
{
    public Route(HttpMethod method, string template, JsonTypeInfo<TReply> reply)
        : base(method, template) => Reply = TypedReply = reply;

    public JsonTypeInfo<TReply> TypedReply { get; }
}
