using System.Text;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>A request to the MCP server that may not have been answered yet.</summary>
public sealed class PendingCall
{
    private readonly McpServerProcess _server;
    private readonly string _name;
    private readonly Journal<ProgressNotice> _progress = new();
    private readonly TaskCompletionSource<JsonObject> _response = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private IReadOnlyList<ProgressNotice> _progressBeforeResponse = [];

    internal PendingCall(McpServerProcess server, int id, string name)
    {
        _server = server;
        _name = name;
        Id = id;
    }

    public int Id { get; }

    public bool IsCompleted => _response.Task.IsCompleted;

    /// <summary>So far, including any that came after the result.</summary>
    public IReadOnlyList<ProgressNotice> Progress => _progress.Entries;

    /// <summary>The whole JSON-RPC response, which may hold an error.</summary>
    public Task<JsonObject> ResponseAsync(TimeSpan? within = null) => Wait.For(_response.Task, $"the answer to {_name}", within, Details);

    public async Task<ToolResult> ResultAsync(TimeSpan? within = null)
    {
        var result = await SuccessAsync(within);
        return ToolResult.Parse(result, _progressBeforeResponse);
    }

    /// <summary>The notification that completes the text, which may be split over several.</summary>
    public async Task<ProgressNotice> WaitForProgressAsync(string text, TimeSpan? within = null)
    {
        var seen = new StringBuilder();
        var search = _progress.FindAsync(notice =>
        {
            seen.Remove(0, Math.Max(0, seen.Length - text.Length));
            return seen.Append(notice.Message).ToString().Contains(text, StringComparison.Ordinal);
        });
        return await Wait.For(search, $"progress \"{text}\" from {_name}", within, Details)
            ?? throw new InvalidOperationException($"{_name} ended without progress \"{text}\": {await _response.Task}\n{Details()}");
    }

    public void Cancel() => _server.Notify("notifications/cancelled", new { requestId = Id });

    internal async Task<JsonObject> SuccessAsync(TimeSpan? within = null)
    {
        var response = await ResponseAsync(within);
        return response["result"]?.AsObject() ?? throw new InvalidOperationException($"{_name} failed: {response["error"]}\n{Details()}");
    }

    internal void Report(ProgressNotice notice) => _progress.Add(notice);

    internal void Complete(JsonObject response)
    {
        _progressBeforeResponse = Progress;
        _response.TrySetResult(response);
        _progress.Close();
    }

    internal void Fail(Exception error)
    {
        _response.TrySetException(error);
        _progress.Close();
    }

    private string Details()
    {
        var progress = ProgressNotice.Join(Progress);
        return $"Last progress: {progress[Math.Max(0, progress.Length - 500)..]}\n{_server.Process.LastOutput()}";
    }
}
