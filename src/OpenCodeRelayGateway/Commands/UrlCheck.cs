using System.Net;
using System.Net.Sockets;
using System.Text;
using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway.Commands;

/// <summary>Whether the public URL leads to the running gateway, as seen from this machine.</summary>
internal static class UrlCheck
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(8);

    /// <summary>Loopback, private networks, and the range that Tailscale uses.</summary>
    private static readonly IPNetwork[] NotPublic =
        [.. new[] { "127.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "169.254.0.0/16", "100.64.0.0/10" }.Select(range => IPNetwork.Parse(range))];

    public static async Task<string> DescribeAsync(RunningGateway gateway)
    {
        var url = new Uri(gateway.Url + RunningGateway.Path);
        if (await FindProblemAsync(url, gateway) is { } problem)
            return $"Warning: from this machine, {gateway.Url} does not lead to this gateway. {problem}";
        if (await HasPublicAddressAsync(url))
            return $"{gateway.Url} leads to this gateway.";
        return $"{gateway.Url} leads to this gateway, though from here not by a public IPv4 address. A chat app that calls from its own cloud needs one.";
    }

    private static async Task<string?> FindProblemAsync(Uri url, RunningGateway gateway)
    {
        using var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = !PublicUrl.IsLoopback(url) };
        using var http = new HttpClient(handler) { Timeout = Patience, MaxResponseContentBufferSize = 1_000_000 };
        try
        {
            using var response = await http.GetAsync(url);
            return Judge((int)response.StatusCode, Encoding.UTF8.GetString(await response.Content.ReadAsByteArrayAsync()), gateway);
        }
        catch (TaskCanceledException)
        {
            return $"Nothing answered in {Patience.TotalSeconds} s. Check the name's address, and that the firewall lets port {url.Port} in.";
        }
        catch (HttpRequestException error)
        {
            var cause = error.GetBaseException().Message.OneLine().TrimEnd('.');
            return error.HttpRequestError switch
            {
                HttpRequestError.NameResolutionError => $"The name {url.Host} has no address. Add a DNS record for it, or wait for a new one to spread.",
                HttpRequestError.SecureConnectionError => $"TLS failed ({cause}). The proxy needs a trusted certificate for {url.Host}; see its log.",
                _ => $"The connection failed ({cause}). Start the proxy or tunnel, and have it forward to {gateway.Listen}.",
            };
        }
    }

    private static string? Judge(int status, string body, RunningGateway gateway) => status switch
    {
        200 when body == gateway.Answer => null,
        200 when body.StartsWith(Product.Name, StringComparison.Ordinal) => $"Another gateway answers there, so type no code on its page. Have the proxy forward to {gateway.Listen}.",
        >= 500 => $"The proxy answers with HTTP {status}, so it cannot reach the gateway. Have it forward to {gateway.Listen}.",
        (>= 300 and < 400) or 401 or 403 => $"It answers with HTTP {status}. Remove any redirect or login in front of the gateway, since a chat app cannot pass one.",
        _ => $"Something else answers there, with HTTP {status}, so type no code on its page. Have the proxy forward every path to {gateway.Listen}.",
    };

    private static async Task<bool> HasPublicAddressAsync(Uri url)
    {
        try
        {
            var addresses = await Dns.GetHostAddressesAsync(url.IdnHost, AddressFamily.InterNetwork);
            return addresses.Any(address => !NotPublic.Any(range => range.Contains(address)));
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
