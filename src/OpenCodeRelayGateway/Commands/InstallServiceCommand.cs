using System.Net;
using OpenCodeRelay.Common.Services;
using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway.Commands;

/// <summary>Says what the gateway needs as a service, and when that works.</summary>
internal static class InstallServiceCommand
{
    /// <summary>Its own, and those that it passes on to the server and to <c>watch</c>.</summary>
    public static readonly string[] SettingNames =
    [
        "RELAY_MCP_BIN", "RELAY_STATE_DIR",
        "TRANSPORT", "RELAY_REGISTRY_DIR", "RELAY_SSH_HOSTS", "RELAY_SSH_KEY", "RELAY_SSH_KNOWN_HOSTS", "DIRECT_INSTANCES",
        "TAILSCALE_PORTS", "TAILSCALE_TAG", "TAILSCALE_BIN", "OPENCODE_SERVER_PASSWORD", "OPENCODE_SERVER_USERNAME",
        "MAX_RESULT_CHARS", "READ_FILES", "CARDS", "APPROVALS", "GATEWAY_URL", "LOG_LEVEL",
        "DISCOVERY_INTERVAL_MS", "SEND_TIMEOUT_MS", "LISTING_SILENCE_MS", "HEALTH_CHECK_TIMEOUT_MS", "SILENCE_TIMEOUT_MS", "LISTING_TIMEOUT_MS",
        "CALL_TIMEOUT_MS", "START_TIMEOUT_MS", "PREPARE_TIMEOUT_MS", "CLOSE_TIMEOUT_MS", "DOUBT_TIMEOUT_MS", "PROGRESS_INTERVAL_MS",
        "NOTIFY_URL", "NOTIFY_CMD", "NOTIFY_AFTER_MS", "NOTIFY_DETAIL",
    ];

    public static async Task RunAsync(string[] args, IPEndPoint listen, RelayStateFolder state)
    {
        // Each run answers with an id of its own, so a gateway that has the port already is not taken for the new one.
        var earlier = await AskAsync(listen, CancellationToken.None);
        async Task<string?> CheckAsync(int _, CancellationToken cancellation)
        {
            var answer = await AskAsync(listen, cancellation);
            if (answer is null || answer == earlier || RunningGateway.Find(state) is not { } gateway || answer != gateway.Answer)
                return null;
            return $"{await UrlCheck.DescribeAsync(gateway)}\nTo sign a browser or a chat in, run: {Service.AsTyped(Product.Name)} pair";
        }

        var mayUseAgent = Product.Variable("RELAY_SSH_HOSTS") is not null && Product.Variable("SSH_AUTH_SOCK") is not null;
        await ServiceInstaller.InstallAsync(new(Product.Name, [.. args.Where(word => word != Service.InstallFlag)], SettingNames, CheckAsync)
        {
            MayMiss = name => Product.Variable("NOTIFY_CMD") is { } command && Uses(command, name),
            Lacks = mayUseAgent ? ["The service does not get this shell's ssh agent. If a login to RELAY_SSH_HOSTS needs it, set RELAY_SSH_KEY to a key with no passphrase."] : [],
        });
    }

    private static bool Uses(string command, string variable) =>
        variable != "HOME" && command.Split('$').Skip(1).Any(rest => variable == string.Concat(rest.TrimStart('{').TakeWhile(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_')));

    /// <returns>Null if nothing answers there.</returns>
    private static async Task<string?> AskAsync(IPEndPoint listen, CancellationToken cancellation)
    {
        var address = listen.Address;
        if (address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any))
            address = IPAddress.Loopback;
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false }) { Timeout = TimeSpan.FromSeconds(2) };
        try
        {
            return await http.GetStringAsync($"http://{new IPEndPoint(address, listen.Port)}{RunningGateway.Path}", cancellation);
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            return null;
        }
    }
}
