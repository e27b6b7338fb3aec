using System.Text;
using System.Text.Json;

namespace Rig;

/// <summary>Writes one streamed chat completion in OpenAI's format.</summary>
internal sealed class CompletionStream(Stream stream, string model, CancellationToken hungUp)
{
    private bool _started;
    private int _calls;

    public CancellationToken HungUp => hungUp;

    public bool HasFailed { get; private set; }

    /// <summary>Null to send none.</summary>
    public string? FinishReason { get; set; } = "stop";

    public Task TextAsync(string text) => DeltaAsync(new { content = text });

    public Task ReasoningAsync(string text) => DeltaAsync(new { reasoning_content = text });

    public Task CallAsync(ToolCall call)
    {
        FinishReason = "tool_calls";
        var function = new { name = call.Name, arguments = call.Arguments as string ?? JsonSerializer.Serialize(call.Arguments) };
        return DeltaAsync(new { tool_calls = new[] { new { index = _calls++, id = $"call_{Guid.NewGuid():N}", type = "function", function } } });
    }

    public async Task FinishAsync(int inputTokens, int outputTokens)
    {
        var usage = new { prompt_tokens = inputTokens, completion_tokens = outputTokens, total_tokens = inputTokens + outputTokens };
        await DeltaAsync(new { }, FinishReason, usage);
        await EventAsync("[DONE]", isLast: true);
    }

    public Task FailAsync(int status, string message, TimeSpan? retryAfter = null)
    {
        HasFailed = true;
        var body = JsonSerializer.Serialize(new { error = new { message } });
        if (_started)
            return EventAsync(body, isLast: true);

        var retry = retryAfter is { } wait
            ? $"Retry-After: {(long)Math.Ceiling(wait.TotalSeconds)}\r\nRetry-After-Ms: {(long)wait.TotalMilliseconds}\r\n"
            : "";
        return WriteAsync($"{Head(status, "application/json")}{retry}Content-Length: {body.Length}\r\n\r\n{body}");
    }

    /// <summary>Leaves the response unfinished, so that closing the socket breaks it.</summary>
    public void Drop() => HasFailed = true;

    private static string Head(int status, string type) => $"HTTP/1.1 {status} Scripted\r\nConnection: close\r\nContent-Type: {type}\r\n";

    private Task DeltaAsync(object delta, string? finishReason = null, object? usage = null) =>
        EventAsync(JsonSerializer.Serialize(new
        {
            id = "scripted",
            @object = "chat.completion.chunk",
            created = 1,
            model,
            choices = new[] { new { index = 0, delta, finish_reason = finishReason } },
            usage,
        }));

    // The serialiser escapes everything beyond ASCII, so lengths in characters are lengths in bytes.
    private Task EventAsync(string data, bool isLast = false)
    {
        var head = _started ? "" : Head(200, "text/event-stream") + "Transfer-Encoding: chunked\r\n\r\n";
        _started = true;
        var text = $"data: {data}\n\n";
        return WriteAsync($"{head}{text.Length:x}\r\n{text}\r\n{(isLast ? "0\r\n\r\n" : "")}");
    }

    private Task WriteAsync(string text) => stream.WriteAsync(Encoding.ASCII.GetBytes(text), hungUp).AsTask();
}
