using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using OpenCodeRelayGateway.SigningIn;

namespace OpenCodeRelayGateway.Forwarding;

/// <summary>One request on its way to the server, and its progress and its answer on their way back.</summary>
internal sealed class ForwardedCall(JsonRpcRequest request, Caller caller, Callers callers, Server server)
{
    private const string InDoubt = "A message may have been delivered, and any turn goes on: check with read before sending anything again.";
    private const string SignedOut = "This chat's sign-in has been revoked, or can no longer be checked. Any turn goes on.";

    private static readonly byte[] KeepAlive = ":\n\n"u8.ToArray();

    /// <summary>So that a chat which reads slowly holds up no other.</summary>
    private readonly Channel<JsonRpcMessage> _toChat = Channel.CreateUnbounded<JsonRpcMessage>();

    public async Task RunAsync(McpServer chat, HttpResponse response, CancellationToken hungUp)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(hungUp, caller.Revoked);
        var asking = AskAsync(ended.Token);
        try
        {
            JsonRpcMessage message;
            do
            {
                message = await NextAsync(response, hungUp);
                if (IsRevoked())
                    message = Failure(SignedOut);
                Revisions.FitForChat(message, request);
                await chat.SendMessageAsync(message, hungUp);
            }
            while (message is JsonRpcNotification);
        }
        finally
        {
            await ended.CancelAsync();
            await asking;
        }
    }

    /// <summary>Proxies close a silent response, so while there is nothing to say it writes comments, which clients skip.</summary>
    private async Task<JsonRpcMessage> NextAsync(HttpResponse response, CancellationToken hungUp)
    {
        Task<JsonRpcMessage> next = _toChat.Reader.ReadAsync(hungUp).AsTask();
        while (true)
        {
            await ((Task)next).WaitAsync(Limits.KeepAlive, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (next.IsCompleted)
                return await next;
            await response.BodyWriter.WriteAsync(KeepAlive, hungUp);
        }
    }

    private async Task AskAsync(CancellationToken ended)
    {
        JsonRpcMessageWithId answer;
        try
        {
            answer = await AnswerAsync(ended);
        }
        catch (OperationCanceledException)
        {
            answer = Failure(SignedOut);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            // System.Text.Json finds these only now, when the request is read closely.
            answer = Error(McpErrorCode.InvalidParams, "The request repeats a name, or holds text that is not valid Unicode. Nothing was sent.");
        }
        catch (Exception defect)
        {
            Log.Defect(defect);
            answer = Failure($"The gateway failed inside. {InDoubt}");
        }

        _toChat.Writer.TryWrite(answer);
    }

    private async Task<JsonRpcMessageWithId> AnswerAsync(CancellationToken ended)
    {
        if (request.Params is not (null or JsonObject))
            return Error(McpErrorCode.InvalidParams, "params must be an object.");
        var parameters = request.Params as JsonObject;
        var token = (parameters?["_meta"] as JsonObject)?["progressToken"]?.DeepClone();
        Revisions.FitForServer(parameters);

        if (await server.FindLiveAsync(ended) is not { } link)
            return Failure("The relay server is not running, and the gateway's log says why. Nothing was sent.");
        if (IsRevoked())
            return Failure(SignedOut);
        SendLog.Write(caller, request);
        return await link.AskAsync(request.Method, parameters, PassOn, ended) switch
        {
            JsonRpcResponse response => new JsonRpcResponse { Id = request.Id, Result = response.Result },
            JsonRpcError error => new JsonRpcError { Id = request.Id, Error = error.Error },
            _ => Failure($"The relay server ended during this call. {InDoubt}"),
        };

        void PassOn(JsonObject progress)
        {
            progress["progressToken"] = token?.DeepClone();
            _toChat.Writer.TryWrite(new JsonRpcNotification { Method = NotificationMethods.ProgressNotification, Params = progress });
        }
    }

    /// <summary>Asked before anything is passed on, either way, since a token that is linked to the caller's follows a moment late.</summary>
    private bool IsRevoked()
    {
        callers.CatchUp();
        return caller.Revoked.IsCancellationRequested;
    }

    /// <summary>A model is shown a tool's result, and often not a protocol's error.</summary>
    private JsonRpcMessageWithId Failure(string text)
    {
        if (request.Method != RequestMethods.ToolsCall)
            return Error(McpErrorCode.InternalError, text);
        JsonNode block = new JsonObject { ["type"] = "text", ["text"] = text };
        return new JsonRpcResponse { Id = request.Id, Result = new JsonObject { ["content"] = new JsonArray(block), ["isError"] = true } };
    }

    private JsonRpcError Error(McpErrorCode code, string text) => new() { Id = request.Id, Error = new() { Code = (int)code, Message = text } };
}
