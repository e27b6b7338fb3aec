using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EndToEnd.Tests.Links;

public class AnywhereTests
{
    [Fact]
    public async Task Two_relays_and_a_URL_serve_one_chat_and_a_reply_outlives_its_relay()
    {
        // Each relay has a home of its own, and so a registry of its own under the same name.
        using RegistryFolder north = new(), south = new();
        using var files = new TempFolder();
        using Sshd northRelay = await Sshd.StartAsync($"SetEnv HOME={Path.GetDirectoryName(north.Path)}"), southRelay = await Sshd.StartAsync($"SetEnv HOME={Path.GetDirectoryName(south.Path)}");
        using Sandbox old = new(OpenCodeBinaries.V1), next = new(OpenCodeBinaries.V2);
        using var laptop = await LauncherProcess.StartAsync(old, "shop", north, northRelay);
        using var desk = await LauncherProcess.StartAsync(next, "shop", south, southRelay);
        var byUrl = await OpenCodeServer.SharedAsync(OpenCodeBinaries.V2);
        await File.AppendAllTextAsync(southRelay.AuthorizedKeysPath, await File.ReadAllTextAsync(northRelay.AuthorizedKeysPath));
        var (northName, southName) = ($"shop@127.0.0.1:{northRelay.Port}", $"shop@127.0.0.1:{southRelay.Port}");
        using var server = await McpServerProcess.StartAsync(Patience.ForSigns.With(new Variables
        {
            ["TRANSPORT"] = "ssh-relay,direct",
            ["RELAY_SSH_HOSTS"] = $"{northRelay.Address},{southRelay.Address}",
            ["RELAY_SSH_KEY"] = northRelay.ClientKeyPath,
            ["RELAY_SSH_KNOWN_HOSTS"] = files.Write("known_hosts", await File.ReadAllTextAsync(northRelay.KnownHostsPath) + await File.ReadAllTextAsync(southRelay.KnownHostsPath)),
            ["RELAY_REGISTRY_DIR"] = "~/registry",
            ["DIRECT_INSTANCES"] = $"vm=http://opencode:{byUrl.Password}@127.0.0.1:{byUrl.Port}",
        }));

        (await server.ListAsync()).Has("3 instances", $"- {northName}: idle", $"- {southName}: idle", "- vm: ")
            .Lacks(byUrl.Password, desk.Password ?? throw new InvalidOperationException($"The desk's key is gone. {desk.Process.LastOutput()}"));
        (await server.CallAsync("send", new { instance = "shop", message = "x" })).IsRefused("several", northName, southName);
        foreach (var (instance, model) in new[] { (northName, old.Model), (southName, next.Model), ("vm", byUrl.Model) })
            (await server.CallAsync("send", new { instance, session = "new", message = model.Script($"From {instance}.") })).Replies($"From {instance}.");

        var gate = new Gate();
        var message = old.Model.Script(new Step().Say("Before the crash, ").WaitAt(gate).Say("and after."));
        var call = server.Begin("send", new { instance = northName, message });
        await call.WaitForProgressAsync("Before the crash, ");
        await northRelay.KillAsync();
        gate.Open();
        await server.Process.WaitForLineAsync("is down");
        (await server.ListAsync()).Has("Warning:", $"- {northName}: unreachable", $"- {southName}: ");
        (await server.CallAsync("send", new { instance = southName, message = "meanwhile" })).Replies("echo: meanwhile");
        await northRelay.RestartAsync();

        Assert.Equal("Before the crash, and after.", (await call.ResultAsync()).Replies("Before the crash, and after.").StreamedText());
        Assert.Equal(1, old.Model.AskCount(message));
    }

    [Theory, Trait("Suite", "Slow"), InlineData(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.V2)]
    public async Task Twenty_sends_run_at_once_over_one_login(string version)
    {
        var openCode = await OpenCodeServer.SharedAsync(version);
        using var registry = new RegistryFolder();
        using var relay = await Sshd.StartAsync();
        registry.Register("shop", openCode);
        using var server = await McpServerProcess.StartAsync(registry, Patience.ForSigns.With(relay.ServerSettings));
        (await server.ListAsync()).Has("- shop");
        var gate = new Gate();
        var messages = Enumerable.Range(0, 20).Select(number => openCode.Model.Script(new Step().Say("Reply ").WaitAt(gate).Say($"{number}."))).ToList();

        var calls = messages.ConvertAll(message => server.Begin("send", new { instance = "shop", session = "new", message }));
        await Task.WhenAll(calls.Select(call => call.WaitForProgressAsync("Reply ", within: TimeSpan.FromMinutes(3))));
        gate.Open();

        foreach (var (number, call) in calls.Index())
            (await call.ResultAsync()).Replies($"Reply {number}.");
        Assert.All(messages, message => Assert.Equal(1, openCode.Model.AskCount(message)));
        Assert.Equal(1, relay.LoginCount);
    }

    [Fact]
    public async Task An_https_instance_is_used_only_with_a_trusted_certificate_for_its_name()
    {
        var openCode = await OpenCodeServer.SharedAsync(OpenCodeBinaries.V2);
        using var files = new TempFolder();
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        var request = new CertificateRequest("CN=rig", key, HashAlgorithmName.SHA256) { CertificateExtensions = { names.Build() } };
        using var certificate = request.CreateSelfSigned(DateTimeOffset.Now.AddDays(-1), DateTimeOffset.Now.AddDays(1));
        using var listener = new TcpListener(IPAddress.Loopback, FreePort.Next());
        listener.Start();
        _ = TerminateTlsAsync(listener, certificate, openCode.Port);
        Task<(int ExitCode, string Stdout, string Stderr)> DescribeAsync(string host, bool trusted) => ChildProcess.RunAsync(Programs.Server, ["instances", "vm"], new()
        {
            ["TRANSPORT"] = "direct",
            ["DIRECT_INSTANCES"] = $"vm=https://:{openCode.Password}@{host}:{((IPEndPoint)listener.LocalEndpoint).Port}",
            ["SSL_CERT_FILE"] = trusted ? files.Write("trusted.pem", certificate.ExportCertificatePem()) : null,
            ["HEALTH_CHECK_TIMEOUT_MS"] = "20000",
        });

        Assert.Contains("OpenCode 2.2.5", (await DescribeAsync("127.0.0.1", trusted: true)).Stdout);
        Assert.All([await DescribeAsync("127.0.0.1", trusted: false), await DescribeAsync("localhost", trusted: true)], refused =>
        {
            Assert.Contains("check its certificate", refused.Stderr);
            Assert.DoesNotContain(openCode.Password, refused.Stderr);
        });
    }

    private static async Task TerminateTlsAsync(TcpListener listener, X509Certificate2 certificate, int port)
    {
        using var client = await listener.AcceptTcpClientAsync();
        _ = TerminateTlsAsync(listener, certificate, port);
        await using var tls = new SslStream(client.GetStream());
        await tls.AuthenticateAsServerAsync(certificate);
        using var upstream = new TcpClient("127.0.0.1", port);
        await Task.WhenAny(tls.CopyToAsync(upstream.GetStream()), upstream.GetStream().CopyToAsync(tls));
    }
}
