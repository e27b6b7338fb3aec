using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>A request over HTTP whose stream is read as it comes. Disposing it hangs up.</summary>
public sealed class HttpCall : IDisposable
{
    private readonly CancellationTokenSource _hangUp = new();
    private readonly Journal<string> _lines = new();
    private readonly List<ProgressNotice> _progress = [];
    private readonly Task<JsonObject> _response;

    internal HttpCall(HttpClient http, HttpRequestMessage request) => _response = ReadAsync(http, request);

    public IReadOnlyList<string> Lines => _lines.Entries;

    public bool IsCompleted => _response.IsCompleted;

    /// <summary>The whole JSON-RPC response, which may hold an error.</summary>
    public Task<JsonObject> ResponseAsync(TimeSpan? within = null) => Wait.For(_response, "the answer to a call", within, Details);

    public async Task<JsonNode> SuccessAsync(TimeSpan? within = null) =>
        (await ResponseAsync(within))["result"] ?? throw new InvalidOperationException($"The call failed.\n{Details()}");

    public async Task<ToolResult> ResultAsync(TimeSpan? within = null) => ToolResult.Parse(await SuccessAsync(within), _progress);

    public Task WaitForProgressAsync(string text) => WaitForLineAsync(line => line.Contains("notifications/progress", StringComparison.Ordinal) && line.Contains(text, StringComparison.Ordinal));

    public async Task WaitForLineAsync(Func<string, bool> match)
    {
        if (await Wait.For(_lines.FindAsync(match), "a line of a call's stream", details: Details) is null)
            throw new InvalidOperationException($"The call ended without that line: {await _response}");
    }

    public void Dispose() => _hangUp.Cancel();

    private string Details() => string.Join('\n', Lines.TakeLast(10).Select(line => line[..Math.Min(line.Length, 500)]));

    private async Task<JsonObject> ReadAsync(HttpClient http, HttpRequestMessage request)
    {
        try
        {
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, _hangUp.Token);
            using var reader = new StreamReader(await response.Content.ReadAsStreamAsync(_hangUp.Token));
            JsonObject? answer = null;
            while (await reader.ReadLineAsync(_hangUp.Token) is { } line)
            {
                _lines.Add(line);
                if (line.StartsWith("data: {", StringComparison.Ordinal))
                    answer = answer is null ? Take(JsonNode.Parse(line[6..])!.AsObject()) : throw new InvalidDataException($"This came after the answer: {line}");
            }

            return answer ?? throw new IOException($"The call ended with HTTP {(int)response.StatusCode} and no answer.\n{Details()}");
        }
        finally
        {
            _lines.Close();
        }
    }

    /// <returns>The message, if it is the answer.</returns>
    private JsonObject? Take(JsonObject message)
    {
        if (message["id"]?.ToString() == "1")
            return message;
        if (message["params"] is not { } notice || notice["progressToken"]?.ToString() != "p")
            throw new InvalidDataException($"This is not the call's own: {message}");
        _progress.Add(new((double)notice["progress"]!, (string?)notice["message"] ?? "", Stopwatch.GetTimestamp()));
        return null;
    }
}
