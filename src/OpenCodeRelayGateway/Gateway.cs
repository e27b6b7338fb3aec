using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ModelContextProtocol.AspNetCore;
using OpenCodeRelayGateway.Children;
using OpenCodeRelayGateway.Forwarding;
using OpenCodeRelayGateway.Http;
using OpenCodeRelayGateway.SigningIn;
using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway;

/// <summary>Puts the parts together, and serves until a signal comes. Every route is listed here.</summary>
internal sealed class Gateway(PublicUrl url, IPEndPoint listen, RedirectPolicy redirects, RelayStateFolder state)
{
    /// <summary>Running calls are answered as the server stops, so this only bounds slow senders and readers.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(4);

    private readonly RunningGateway _run = new(url.Origin, listen.ToString(), Guid.NewGuid().ToString());
    private readonly LedgerFile _ledger = new(state);
    private readonly Strangers _strangers = new();

    public async Task RunAsync()
    {
        using var claim = _run.Claim(state);
        var callers = new Callers(_ledger, url);
        var command = ServerCommand.For(url);
        var server = new Server();
        await using var app = Build(new Forwarder(server, callers));
        Route(app, callers, server);

        var stopping = app.Lifetime.ApplicationStopping;
        await using var serving = await Supervisor.StartAsync(command, server.ServeAsync, readyWords: null, stopping);
        await using var watching = Watch.IsWanted ? await Watch.StartAsync(command, stopping) : null;
        await ListenAsync(app);
        await callers.FollowAsync(stopping);
        server.Close();
        await app.StopAsync(CancellationToken.None);
    }

    private WebApplication Build(Forwarder forwarder)
    {
        // The empty builder reads no settings from files or variables, and logs nothing.
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = "/" });
        builder.WebHost.UseKestrelCore().UseSockets(sockets => sockets.MaxReadBufferSize = Limits.StrangersBodyBytes).ConfigureKestrel(Configure);
        builder.Services.AddRoutingCore().Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout);
        builder.Services.AddMcpServer().WithHttpTransport(transport =>
        {
            transport.SessionMode = HttpServerSessionMode.Stateless;
            transport.ConfigureSessionOptions = (http, options, _) =>
            {
                forwarder.Configure(http, options);
                return Task.CompletedTask;
            };
        });
        return builder.Build();
    }

    private void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = Limits.StrangersBodyBytes;
        kestrel.Limits.MaxRequestHeadersTotalSize = Limits.HeaderBytes;
        kestrel.Limits.RequestHeadersTimeout = Limits.Sending;
        kestrel.Listen(listen, endpoint =>
        {
            endpoint.Protocols = HttpProtocols.Http1;
            endpoint.Use(next => connection => _strangers.HoldAsync(connection, next));
        });
    }

    private void Route(WebApplication app, Callers callers, Server server)
    {
        var issuer = new Issuer(_ledger, url, _run.Id);
        var authorize = new AuthorizeEndpoint(issuer, redirects, url);
        var metadata = new Metadata(url);
        var cookie = new BrowserCookie(callers, url);
        var browser = new BrowserSignIn(issuer, cookie, url);

        app.Use(new EveryRequest(url, _strangers).HandleAsync);
        app.MapGet("/", new PageEndpoint(server, cookie, url).ShowAsync);
        app.MapPost("/", browser.SignInAsync);
        app.MapPost(BrowserSignIn.SignOutPath, browser.SignOutAsync);
        app.MapGet(RunningGateway.Path, http => http.WriteTextAsync(_run.Answer));
        app.MapGet(Metadata.ResourcePath, metadata.ResourceAsync);
        app.MapGet(Metadata.ResourcePath + PublicUrl.McpPath, metadata.ResourceAsync);
        app.MapGet(Metadata.IssuerPath, metadata.IssuerAsync);
        app.MapPost(RegisterEndpoint.Path, new RegisterEndpoint(redirects).HandleAsync);
        app.MapGet(AuthorizeEndpoint.Path, authorize.ShowAsync);
        app.MapPost(AuthorizeEndpoint.Path, authorize.SubmitAsync);
        app.MapPost(TokenEndpoint.Path, new TokenEndpoint(issuer, callers, url).HandleAsync);

        // Like the route, this ignores letter case and a trailing slash. The forwarder serves no request that has not passed it.
        var door = new McpDoor(callers, cookie, _strangers, url);
        app.UseWhen(http => http.Request.Path.StartsWithSegments(PublicUrl.McpPath), mcp => mcp.Use(door.HandleAsync));
        app.MapMcp(PublicUrl.McpPath);
    }

    private async Task ListenAsync(WebApplication app)
    {
        try
        {
            await app.StartAsync();
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw new UserError($"Cannot listen on {listen}: {error.GetBaseException().Message}. Choose another address with --listen.", UserError.Failed);
        }

        if (!IPAddress.IsLoopback(listen.Address))
            Log.Line($"{listen} is open to the network, in plain HTTP. Let only your TLS proxy reach it.");
        Log.Line($"listening on {listen} for {url.Mcp}. To sign a chat or a browser in, run: {Product.Name} pair");
    }
}
