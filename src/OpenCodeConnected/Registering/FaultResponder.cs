using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using OpenCodeConnected.Hosting;

namespace OpenCodeConnected.Registering;

/// <summary>
/// Is registered in place of an OpenCode that cannot load its configuration, and answers every request with why.
/// OpenCode's own answer quotes the file with its API keys, and an older server would show that to the chat.
/// </summary>
internal static class FaultResponder
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public static LoopbackListener Start(string fault)
    {
        var body = Encoding.UTF8.GetBytes(new JsonObject { ["message"] = fault }.ToJsonString());
        var head = $"HTTP/1.1 500 Internal Server Error\r\nContent-Type: application/json\r\nContent-Length: {body.Length}\r\nConnection: close\r\n\r\n";
        byte[] response = [.. Encoding.ASCII.GetBytes(head), .. body];
        return new(port: 0, caller => AnswerAsync(caller, response));
    }

    private static async Task AnswerAsync(NetworkStream caller, byte[] response)
    {
        using var deadline = new CancellationTokenSource(Patience);
        await caller.ReadExactlyAsync(new byte[1], deadline.Token);
        await caller.WriteAsync(response, deadline.Token);

        // To close with the request unread would reset the connection, and lose the answer.
        await caller.CopyToAsync(Stream.Null, deadline.Token);
    }
}
