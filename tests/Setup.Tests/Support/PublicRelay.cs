using System.Text.RegularExpressions;
using Setup.Tests.Clients;

namespace Setup.Tests;

/// <summary>The whole way in: Caddy with TLS, the gateway, its server, and an sshd's tunnel to a launcher's real OpenCode.</summary>
public sealed class PublicRelay : IAsyncLifetime
{
    private readonly RegistryFolder _registry = new();
    private Sshd _sshd;

    public Caddy Caddy { get; private set; }

    public GatewayProcess Gateway { get; private set; }

    public Laptop Laptop { get; private set; }

    public ScriptedModel Model => Laptop.Sandbox.Model;

    public string McpUrl => $"{Caddy.Url}/mcp";

    public async ValueTask InitializeAsync()
    {
        _sshd = await Sshd.StartAsync();
        Laptop = await Laptop.StartAsync(SharedInstance.Name, OpenCodeBinaries.V2, _sshd, _registry);
        Gateway = new(SharedInstance.SettingsFor(_registry));
        Caddy = await Caddy.StartAsync(Gateway.Port);
        Gateway.Url = Caddy.Url;
        Gateway.Environment["SSL_CERT_FILE"] = Caddy.RootCertificate;
        await Gateway.RestartAsync();
    }

    /// <summary>What a person does with the page that a client shows, here with no browser.</summary>
    public async Task TypeCodeAsync(string page)
    {
        using var http = Caddy.Connect();
        var action = Regex.Match(await http.GetStringAsync(page), "action=\"(.*?)\"").Groups[1].Value.Replace("&amp;", "&");
        var answer = await Answer.OfAsync(http.PostAsync(action, OAuthClient.Form(new() { ["code"] = await PairAsync() })));
        Assert.Equal(303, answer.Status);
        (await http.GetAsync(answer.Location)).EnsureSuccessStatusCode();
    }

    public async Task TypeCodeInChromiumAsync(string page)
    {
        var screenshots = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts/screenshots")).FullName;
        using var home = new TempFolder();
        var plan = new { browser = Command.Find("chromium"), url = page, code = await PairAsync(), screenshots };
        using var phone = NodeClients.Start("phone.cjs", plan, new() { ["HOME"] = home.Path });
        Assert.True(await phone.WaitForExitAsync(TimeSpan.FromMinutes(3)) == 0, phone.LastOutput());
    }

    public ValueTask DisposeAsync()
    {
        foreach (var part in new IDisposable[] { Caddy, Gateway, Laptop, _sshd, _registry })
            part?.Dispose();
        return default;
    }

    private async Task<string> PairAsync()
    {
        var ran = await Gateway.RunAsync("pair");
        Assert.StartsWith($"{Caddy.Url} leads to this gateway", ran.Stderr, StringComparison.Ordinal);
        return ran.Stdout;
    }
}
