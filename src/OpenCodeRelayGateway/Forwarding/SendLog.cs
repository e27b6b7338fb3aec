using System.Text.Json.Nodes;
using ModelContextProtocol.Protocol;
using OpenCodeRelayGateway.SigningIn;

namespace OpenCodeRelayGateway.Forwarding;

/// <summary>The log's line for a call of <c>send</c>: who, where to, and any approval. What was said is never in it.</summary>
internal static class SendLog
{
    private const int LongestValue = 100;

    private static readonly string[] Logged = ["instance", "request", "approve"];

    public static void Write(Caller caller, JsonRpcRequest request)
    {
        if (request.Method != RequestMethods.ToolsCall || request.Params?["name"]?.ToString() != "send")
            return;

        var given = (request.Params["arguments"] as JsonObject ?? [])
            .Where(argument => Logged.Contains(argument.Key) && argument.Value is JsonValue)
            .Select(argument => (Name: argument.Key, Text: $"{argument.Value}".Trim()))
            .Where(argument => argument is not ({ Text: "" } or { Name: "approve", Text: "none" }))
            .Select(argument => $"{argument.Name} {SafeText.Quote(argument.Text.OneLine(LongestValue))}");
        Log.Line($"send by {caller.Name}: {string.Join(", ", given)}");
    }
}
