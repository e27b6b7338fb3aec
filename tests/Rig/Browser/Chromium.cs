using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>The system's Chromium, driven by chromium.cjs. It can reach no host but this one.</summary>
public sealed class Chromium : IDisposable
{
    private readonly TempFolder _home = new();
    private readonly ConcurrentDictionary<int, TaskCompletionSource<JsonNode>> _commands = new();
    private readonly ConcurrentDictionary<int, Func<JsonNode, Task<JsonNode>>> _tabs = new();
    private readonly ChildProcess _driver;
    private readonly Lock _writing = new();
    private int _lastId;

    public Chromium() => _driver = ChildProcess.Start(
        "node",
        [Path.Combine(Repository.Root, "tests/Rig/Browser/chromium.cjs"), Command.Find("chromium")],
        new() { ["NODE_PATH"] = NodePackages.Modules, ["HOME"] = _home.Path, ["TMPDIR"] = _home.Path },
        onStdoutLine: Receive);

    public void Dispose()
    {
        _driver.Dispose();
        _home.Dispose();
    }

    /// <param name="answer">Takes what the tab's cards ask of their host. Null for a tab that is no chat.</param>
    internal async Task<int> OpenTabAsync(int width, int height, Func<JsonNode, Task<JsonNode>>? answer)
    {
        var tab = Interlocked.Increment(ref _lastId);
        if (answer is not null)
            _tabs[tab] = answer;
        await RunAsync("open", tab, card: null, new { width, height, isChat = answer is not null });
        return tab;
    }

    internal async Task CloseTabAsync(int tab)
    {
        if ((await RunAsync("close", tab, card: null))!.AsArray() is { Count: > 0 } faults)
            throw new InvalidOperationException(string.Join('\n', faults));
    }

    internal async Task<JsonNode?> RunAsync(string command, int tab, string? card, object? fields = null)
    {
        var id = Interlocked.Increment(ref _lastId);
        var answered = _commands[id] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        var message = JsonSerializer.SerializeToNode(fields ?? new { })!;
        (message["id"], message["do"], message["tab"], message["card"]) = (id, command, tab, card);
        Write(message);

        await Wait.For(Task.WhenAny(answered.Task, _driver.Exited), $"Chromium to {command}", Wait.Deadline * 2, _driver.LastOutput);
        var answer = answered.Task.IsCompleted ? await answered.Task : throw new IOException(_driver.LastOutput());
        return answer["error"] is { } error ? throw new InvalidOperationException($"{error}") : answer["result"];
    }

    private void Write(JsonNode message)
    {
        lock (_writing)
            _driver.Stdin.WriteLine(message.ToJsonString());
    }

    private void Receive(string line)
    {
        var message = JsonNode.Parse(line)!;
        if (message["question"] is null)
            _commands[(int)message["id"]!].SetResult(message);
        else
            _ = Task.Run(() => AnswerAsync(message));
    }

    private async Task AnswerAsync(JsonNode question)
    {
        JsonObject answer = new() { ["question"] = (int)question["question"]! };
        try
        {
            answer["result"] = (await _tabs[(int)question["tab"]!](question)).DeepClone();
        }
        catch (Exception failure)
        {
            answer["error"] = failure.Message.Split('\n')[0];
        }

        Write(answer);
    }
}
