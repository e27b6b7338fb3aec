using System.Collections.Concurrent;

namespace EndToEnd.Tests.Attaching;

/// <summary>An OpenCode for each version whose default model sees, beside an agent and commands whose model does not.</summary>
public sealed class Sighted : IDisposable
{
    private const string Config = $$"""
        {
          "model": "{{SampleFiles.SeeingModel}}",
          "provider": { "scripted": { "models": { "one": { "modalities": { "input": ["text"], "output": ["text"] } } } } },
          "agent": { "blind": { "mode": "primary", "model": "scripted/one" } },
          "command": {
            "cheap": { "template": "Cheaply $ARGUMENTS", "model": "scripted/one" },
            "audit": { "template": "Audit $ARGUMENTS", "agent": "general", "subtask": true }
          }
        }
        """;

    private readonly ConcurrentDictionary<string, Task<OpenCodeServer>> _byVersion = new();

    /// <summary>In a session of its own.</summary>
    public async Task<Chat> ChatAsync(string version, Variables environment = null)
    {
        var openCode = await _byVersion.GetOrAdd(version, StartAsync);
        await openCode.ResetAsync();
        return await Chat.StartInOwnSessionAsync(openCode, environment);
    }

    public void Dispose()
    {
        foreach (var started in _byVersion.Values.Where(starting => starting.IsCompletedSuccessfully))
        {
            started.Result.Dispose();
            started.Result.Sandbox.Dispose();
        }
    }

    private static Task<OpenCodeServer> StartAsync(string version) =>
        OpenCodeServer.StartAsync(new Sandbox(version, Config, new() { [".opencode/command/written.md"] = "---\nmodel: scripted/one\n---\nIn Markdown" }));
}

[CollectionDefinition(nameof(Sighted))]
public sealed class OnSighted : ICollectionFixture<Sighted>;
