using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>All that one OpenCode needs to run with no network: a home, a git project and a scripted model.</summary>
public sealed class Sandbox : IDisposable
{
    public const string Provider = "scripted";
    public const string ApiKey = "sk-scripted-secret-never-shown";

    private readonly TempFolder _folder = new();

    /// <param name="config">An object or raw JSON, merged over the rig's own OpenCode configuration.</param>
    /// <param name="files">Paths and contents to commit to the project, beside its README.md.</param>
    public Sandbox(string version, object? config = null, Dictionary<string, string>? files = null, string folderName = "project")
    {
        Version = version;
        Binary = OpenCodeBinaries.PathOf(version);
        Tools = new(version);
        Home = _folder.CreateFolder("home");
        Directory = _folder.CreateFolder(Path.Combine("work", folderName));
        Environment = Thrift.OpenCodeRuntime.With(CreateEnvironment(config));

        _folder.Write("home/.gitconfig", "[user]\nname = Rig\nemail = rig@example.invalid\n");
        Write("README.md", "A project for tests.\n");
        foreach (var (path, content) in files ?? [])
            Write(path, content);
        CommitEverything();
    }

    public string Version { get; }

    public string Binary { get; }

    public string Home { get; }

    public string Directory { get; }

    public ScriptedModel Model { get; } = new();

    public AgentTools Tools { get; }

    /// <summary>For OpenCode, or for a launcher that passes it on. A change applies to processes started later.</summary>
    public Variables Environment { get; }

    public string PathOf(string projectPath) => Path.Combine(Directory, projectPath);

    public string Write(string projectPath, string content) => _folder.Write(PathOf(projectPath), content);

    public string WriteGlobalConfig(string json) => _folder.Write("home/.config/opencode/opencode.json", json);

    /// <summary>OpenCode identifies a project by its first commit.</summary>
    public void CommitEverything() =>
        Command.Run("env", $"HOME={Home}", "sh", "-c", "cd \"$0\" && git init -q --template= && git add -A && git commit -qm Start", Directory);

    public void Dispose()
    {
        Model.Dispose();
        _folder.Dispose();
    }

    private Variables CreateEnvironment(object? config) => new()
    {
        ["HOME"] = Home,
        ["TMPDIR"] = _folder.CreateFolder("tmp"),
        ["SHELL"] = "/bin/sh",
        ["OPENCODE_BIN"] = Binary,
        ["OPENCODE_CONFIG_CONTENT"] = Merge(OwnConfig(), JsonNode.Parse(config as string ?? JsonSerializer.Serialize(config ?? new { })))!.ToJsonString(),
        ["OPENCODE_DISABLE_AUTOUPDATE"] = "1",
        ["OPENCODE_DISABLE_DEFAULT_PLUGINS"] = "1",
        ["OPENCODE_DISABLE_FREE_MODELS"] = "1",
        ["OPENCODE_DISABLE_LSP_DOWNLOAD"] = "1",
        ["OPENCODE_DISABLE_MODELS_FETCH"] = "1",
        ["OPENCODE_PURE"] = "1",

        // Reading its built-in list of every public model takes half of a start, and none of them is enabled.
        ["OPENCODE_MODELS_PATH"] = _folder.Write("models.json", "{}"),
        // Whatever it still tries to download is refused at once, and on loopback.
        ["HTTPS_PROXY"] = Model.Url,
        ["NO_PROXY"] = "127.0.0.1,localhost",
        ["NPM_CONFIG_REGISTRY"] = Model.Url,
    };

    private JsonNode OwnConfig() => JsonNode.Parse($$"""
        {
          "provider": {
            "{{Provider}}": {
              "npm": "@ai-sdk/openai-compatible",
              "options": { "baseURL": "{{Model.Url}}/v1", "apiKey": "{{ApiKey}}" },
              "models": {
                "one": { "cost": { "input": 3, "output": 15 }, "variants": { "high": { "reasoningEffort": "high" } } },
                "two": { "modalities": { "input": ["text", "image", "pdf"], "output": ["text"] } }
              }
            }
          },
          "enabled_providers": ["{{Provider}}"],
          "model": "{{Provider}}/one",
          "small_model": "{{Provider}}/one",
          "permission": { "bash": { "touch *": "ask" } },
          "command": { "greet": { "template": "Say hello to $ARGUMENTS", "description": "Greets someone" } },
          "formatter": false,
          "lsp": false
        }
        """)!;

    private static JsonNode? Merge(JsonNode? own, JsonNode? extra)
    {
        if (own is not JsonObject || extra is not JsonObject additions)
            return extra?.DeepClone();
        var merged = own.DeepClone();
        foreach (var (name, value) in additions)
            merged[name] = Merge(own[name], value);
        return merged;
    }
}
