using System.Text.Json;

namespace Demo;

/// <summary>Calls the tools as a chat would, and shows each call, its progress and its result.</summary>
internal sealed class Chat(McpServerProcess server)
{
    private volatile string _streamed = "";

    public async Task ListAsync()
    {
        Screen.Call("instances");
        Screen.Line((await server.CallAsync("instances")).Text);
    }

    public Task<string> SendAsync(object arguments, string outcome) => CallAsync("send", arguments, outcome);

    /// <param name="outcome">Any other fails the demo.</param>
    public async Task<string> CallAsync(string tool, object arguments, string outcome)
    {
        Screen.Call($"{tool} {JsonSerializer.Serialize(arguments)}");
        _streamed = "";
        var call = server.Begin(tool, arguments);
        var shown = 0;
        await Wait.Until(
            () =>
            {
                var completed = call.IsCompleted;
                foreach (var notice in call.Progress.Skip(shown))
                {
                    Screen.Stream(notice.Message);
                    _streamed += notice.Message;
                    shown++;
                }

                return completed;
            },
            "the reply");

        // The result starts with the whole reply, which has just streamed by.
        var result = (await call.ResultAsync()).Text;
        var facts = result.IndexOf($"[{outcome} · ", StringComparison.Ordinal);
        Screen.Line(facts >= 0 ? result[facts..] : throw new InvalidOperationException($"Expected the outcome \"{outcome}\", but got:\n{result}"));
        return result;
    }

    public Task ShownAsync(string text) =>
        Wait.Until(() => _streamed.Contains(text, StringComparison.Ordinal), $"\"{text}\" in the reply", details: () => _streamed);
}
