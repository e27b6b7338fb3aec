using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using OpenCode.Client.Http;
using OpenCode.Client.V1;
using OpenCode.Client.V2;

namespace OpenCode.Client.Tests;

/// <summary>Holds every route and field that the client uses against the document that each real binary serves.</summary>
public class OpenApiTests
{
    // One dialect serves both 1.x versions, so each lacks a few fields that only the other has.
    private static readonly Dictionary<string, string[]> Lacking = new()
    {
        [OpenCodeBinaries.Oldest] =
            ["DiffWire.Patch", "EventWire.Id", "ModelWire.Variant", "SessionWire.Agent", "SessionWire.Cost", "SessionWire.Model", "SessionWire.Tokens"],
        [OpenCodeBinaries.V1] = ["DiffWire.After", "DiffWire.Before"],
        [OpenCodeBinaries.V2] = [],
    };

    public static TheoryData<string> Versions => [.. OpenCodeBinaries.All];

    [Theory, MemberData(nameof(Versions))]
    public async Task Every_route_parameter_and_field_is_documented(string version)
    {
        var document = await DocumentAsync(version);
        var table = OpenCodeBinaries.IsV2(version) ? typeof(V2Routes) : typeof(V1Routes);
        var routes = table.GetFields().Select(field => field.GetValue(null)).OfType<Route>().ToList();
        var missing = new SortedSet<string>(StringComparer.Ordinal);

        foreach (var route in routes)
        {
            var halves = route.Template.Split('?');
            var operation = document["paths"][halves[0]]?[route.Method == HttpMethod.Head ? "get" : route.Method.Method.ToLowerInvariant()];
            Assert.True(operation is not null, $"{route.Method} {route.Template}");
            var documented = (operation["parameters"]?.AsArray() ?? []).Select(parameter => (string)parameter["name"]).ToList();
            Assert.All(halves.Skip(1).SelectMany(query => query.Split('&')), parameter => Assert.Contains(parameter.Split('=', '[')[0], documented));
            if (route.Body is not null)
                Compare(route.Body.Type, Schemas(operation["requestBody"]));
            if (route.Reply is not null)
                Compare(route.Reply.Type, Schemas(operation["responses"]["200"]));
        }

        Assert.InRange(routes.Count, 25, 100);
        Assert.Equal(Lacking[version], missing);

        IEnumerable<JsonNode> Schemas(JsonNode holder) => holder["content"].AsObject().Select(content => content.Value["schema"]);

        IEnumerable<JsonNode> Variants(JsonNode schema) => schema switch
        {
            not JsonObject => [],
            _ when schema["$ref"] is { } reference => Variants(document["components"]["schemas"][((string)reference).Split('/')[^1]]),
            _ when (schema["anyOf"] ?? schema["oneOf"]) is JsonArray choices => choices.SelectMany(Variants),
            _ => [schema],
        };

        void Compare(Type type, IEnumerable<JsonNode> schemas)
        {
            var variants = schemas.SelectMany(Variants).ToList();
            type = Nullable.GetUnderlyingType(type) ?? type;
            if (type == typeof(JsonElement) || type == typeof(JsonObject) || type == typeof(MarkWire) || type.Name == "Unread")
                return;
            var kind = type == typeof(string) || type == typeof(DataUrl) ? "string" : type == typeof(bool) ? "boolean" : type.IsPrimitive ? "number|integer"
                : type.Name.StartsWith("Dictionary", StringComparison.Ordinal) || !type.IsAssignableTo(typeof(System.Collections.IEnumerable)) ? "object" : "array";
            Assert.True(variants.Exists(variant => Regex.IsMatch($"{variant["type"]}", kind)), $"{type.Name} is not {kind} in {string.Join(", ", variants)}");
            if (kind == "array")
                Compare(type.GetElementType() ?? type.GenericTypeArguments[0], variants.Select(variant => variant["items"]));
            else if (type.Name.StartsWith("Dictionary", StringComparison.Ordinal))
                Compare(type.GenericTypeArguments[1], variants.Select(variant => variant["additionalProperties"]));
            else if (kind == "object")
                CompareFields(type, variants);
        }

        void CompareFields(Type type, List<JsonNode> variants)
        {
            foreach (var property in type.GetProperties(BindingFlags.Public | BindingFlags.Instance))
            {
                var name = property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? JsonNamingPolicy.CamelCase.ConvertName(property.Name);
                var found = variants.Select(variant => variant["properties"]?[name]).OfType<JsonNode>().ToList();
                if (found.Count == 0)
                    missing.Add($"{type.Name}.{property.Name}");
                else
                    Compare(property.PropertyType, found);
            }
        }
    }

    // The 2.x document names its events but does not describe their fields; the end-to-end tests cover those.
    [Theory, MemberData(nameof(Versions))]
    public async Task Every_event_that_is_listened_for_is_documented(string version)
    {
        var dialect = OpenCodeBinaries.IsV2(version) ? "V2" : "V1";
        var source = await File.ReadAllTextAsync(Path.Combine(Repository.Root, $"src/OpenCode.Client/{dialect}/{dialect}Events.cs"));
        var names = Regex.Matches(source, "\"[a-z]+(\\.[a-z]+)+\"").Select(match => match.Value).ToList();
        var document = (await DocumentAsync(version)).ToJsonString();

        Assert.NotEmpty(names);
        Assert.All(names, name => Assert.True(document.Contains(name, StringComparison.Ordinal), name));
    }

    [Theory, MemberData(nameof(Versions))]
    public async Task The_dialect_is_detected_and_the_identity_is_stable(string version)
    {
        var server = await OpenCodeServer.SharedAsync(version);
        using var link = new Link(server.Url, server.Password is null ? null : new(Credentials.DefaultUsername, server.Password));
        var client = await Dialects.DetectAsync(link, default);
        var identity = await client.IdentifyAsync(default);
        var session = await client.CreateSessionAsync(default);

        Assert.Equal((version, server.Directory), (client.Version, identity.Directory));
        Assert.Equal(identity, await client.IdentifyAsync(default));
        Assert.Equal(session.Id, (await client.ListSessionsAsync(1_000, default))[0].Id);
    }

    private static async Task<JsonNode> DocumentAsync(string version) =>
        JsonNode.Parse(await (await OpenCodeServer.SharedAsync(version)).Http.GetStringAsync(OpenCodeBinaries.IsV2(version) ? "/openapi.json" : "/doc"));
}
