using System.Security.Cryptography.X509Certificates;

namespace Rig;

/// <summary>A real Caddy, set up as the Start page says, with a certificate from an authority of its own that nothing else trusts.</summary>
public sealed class Caddy : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ChildProcess _process;

    private Caddy(int upstream)
    {
        var config = _folder.Write("Caddyfile", $$"""
            {
                admin off
                local_certs
                skip_install_trust
                auto_https disable_redirects
                default_bind 127.0.0.1
                # HTTP/3 would want the UDP port, which is the rig's claim on that number.
                servers {
                    protocols h1 h2
                }
            }
            {{Manual.Caddyfile.Replace("127.0.0.1:8787", $"127.0.0.1:{upstream}").Replace("relay.example.com", Url)}}
            """);
        var folders = new Variables { ["HOME"] = _folder.Path, ["XDG_DATA_HOME"] = _folder.Path, ["XDG_CONFIG_HOME"] = _folder.Path };
        _process = ChildProcess.Start(Command.Find("caddy"), ["run", "--config", config, "--adapter", "caddyfile"], folders);
    }

    public string Url { get; } = $"https://localhost:{FreePort.Next()}";

    public string RootCertificate => _folder.PathOf("caddy/pki/authorities/local/root.crt");

    public static async Task<Caddy> StartAsync(int upstream)
    {
        var caddy = new Caddy(upstream);
        await caddy._process.WaitForLineAsync("serving initial configuration");
        await caddy._process.WaitForLineAsync("certificate obtained successfully");
        return caddy;
    }

    /// <summary>A client that trusts it alone, and follows no redirect.</summary>
    public HttpClient Connect()
    {
        var trust = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        trust.CustomTrustStore.ImportFromPemFile(RootCertificate);
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, ResponseDrainTimeout = TimeSpan.Zero };
        handler.SslOptions.CertificateChainPolicy = trust;
        return new(handler) { BaseAddress = new(Url) };
    }

    public void Dispose()
    {
        _process.Dispose();
        _folder.Dispose();
    }
}
