using System.Buffers;
using System.Collections.Concurrent;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelayGateway.Forwarding;

/// <summary>
/// JSON-RPC with one run of the server, for any number of chats. Every request gets a new id, which is also its progress
/// token, so that nothing a chat chooses can make its answers another's. The SDK's client would reword errors and reorder progress.
/// </summary>
internal sealed class ServerLink
{
    private static readonly byte[] EndOfLine = [(byte)'\n'];

    private readonly Channel<ReadOnlyMemory<byte>> _toServer = Channel.CreateUnbounded<ReadOnlyMemory<byte>>();
    private readonly ConcurrentDictionary<RequestId, Waiting> _waiting = new();
    private long _lastId;

    public ServerLink(SpawnedProcess server)
    {
        // A write fails only when the server has ended, which the reader learns too.
        _ = WriteAsync(server.Input);
        Ended = ReadAsync(server.Output).ContinueWith(_ => _toServer.Writer.Complete(), TaskScheduler.Default);
    }

    /// <summary>Completes when all that the server wrote has been handed out.</summary>
    public Task Ended { get; }

    /// <param name="progress">Given the params of each notification, in order, if the request asks for any.</param>
    /// <returns>A response or an error; null if the server ended first.</returns>
    public async Task<JsonRpcMessage?> AskAsync(string method, JsonObject? parameters, Action<JsonObject>? progress, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var number = Interlocked.Increment(ref _lastId);
        var (id, waiting) = (new RequestId(number), new Waiting(progress));
        if (parameters?["_meta"] is JsonObject meta && meta.ContainsKey("progressToken"))
            meta["progressToken"] = number;
        _waiting[id] = waiting;
        try
        {
            Send(new JsonRpcRequest { Id = id, Method = method, Params = parameters });
            await Task.WhenAny(waiting.Answer.Task, Ended).WaitAsync(cancellation);
            return waiting.Answer.Task.IsCompleted ? await waiting.Answer.Task : null;
        }
        catch (OperationCanceledException)
        {
            Notify(NotificationMethods.CancelledNotification, new() { ["requestId"] = number });
            throw;
        }
        finally
        {
            // Also lets go of WhenAny's hold on Ended, which may last for weeks.
            waiting.Answer.TrySetResult(null);
            _waiting.TryRemove(id, out _);
        }
    }

    public void Notify(string method, JsonObject? parameters = null) => Send(new JsonRpcNotification { Method = method, Params = parameters });

    /// <summary>Queued whole and never cancelled, since half a line would spoil another chat's request.</summary>
    private void Send(JsonRpcMessage message)
    {
        // For an attached file, the serializer's own buffer and its escaping of plus signs would fill pools with many times its size.
        var line = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(line, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
            JsonSerializer.Serialize(writer, message, McpJson.Of<JsonRpcMessage>());
        _toServer.Writer.TryWrite(line.WrittenMemory);
    }

    private async Task WriteAsync(Stream input)
    {
        await foreach (var message in _toServer.Reader.ReadAllAsync())
        {
            await input.WriteAsync(message);
            await input.WriteAsync(EndOfLine);
        }
    }

    private async Task ReadAsync(Stream output)
    {
        using var reader = new StreamReader(output, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, bufferSize: 16 * 1024, leaveOpen: true);
        while (await reader.ReadLineAsync() is { } line)
        {
            try
            {
                HandOut(JsonSerializer.Deserialize(line, McpJson.Of<JsonRpcMessage>()));
            }
            catch (JsonException)
            {
                // Noise, such as a wrapper script's, or a last line that was cut short.
            }
        }
    }

    /// <summary>Any other notification belongs to no call, so no chat could be given it.</summary>
    private void HandOut(JsonRpcMessage? message)
    {
        switch (message)
        {
            case JsonRpcRequest request:
                var refusal = new JsonRpcErrorDetail { Code = (int)McpErrorCode.MethodNotFound, Message = "The gateway takes no requests." };
                Send(new JsonRpcError { Id = request.Id, Error = refusal });
                break;
            case JsonRpcMessageWithId answer:
                _waiting.GetValueOrDefault(answer.Id)?.Answer.TrySetResult(answer);
                break;
            case JsonRpcNotification { Method: NotificationMethods.ProgressNotification, Params: JsonObject notice }
                when notice["progressToken"] is JsonValue token && token.TryGetValue(out long number):
                _waiting.GetValueOrDefault(new(number))?.Progress?.Invoke(notice);
                break;
        }
    }

    private sealed record Waiting(Action<JsonObject>? Progress)
    {
        public TaskCompletionSource<JsonRpcMessage?> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
