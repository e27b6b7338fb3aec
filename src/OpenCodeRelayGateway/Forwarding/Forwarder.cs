using Microsoft.AspNetCore.Http.Features;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using OpenCodeRelayGateway.SigningIn;

namespace OpenCodeRelayGateway.Forwarding;

/// <summary>The MCP SDK makes a server for each request. This makes that one stand for the stdio server.</summary>
internal sealed class Forwarder(Server server, Callers callers)
{
    /// <summary>These are about one chat's connection, so the SDK answers them. Passed on, they would change every chat's.</summary>
    private static readonly string[] AnsweredHere =
        [RequestMethods.Initialize, RequestMethods.ServerDiscover, RequestMethods.Ping, RequestMethods.SubscriptionsListen, "logging/setLevel"];

    public void Configure(HttpContext http, McpServerOptions options)
    {
        var caller = http.Features.GetRequiredFeature<Caller>();
        var handshake = server.Handshake;
        options.ServerInfo = handshake.ServerInfo;
        options.ServerInstructions = handshake.Instructions;
        options.Capabilities = handshake.Capabilities;

        // A notification stays here too. One that cancels names a request by an id that any chat may have used.
        options.Filters.Message.IncomingFilters.Add(next => (context, cancellation) =>
            context.JsonRpcMessage is JsonRpcRequest request && !AnsweredHere.Contains(request.Method)
                ? new ForwardedCall(request, caller, callers, server).RunAsync(context.Server, http.Response, cancellation)
                : next(context, cancellation));
    }
}
