using OpenCode.Client;
using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Transports.SshRelay;

namespace OpenCodeRelayMcp.Tests.Transports;

public class TransportSettingsTests
{
    [Theory]
    [InlineData("", 1)]
    [InlineData("direct, Local-Relay,ssh-relay,direct", 3)]
    public void Transports_combine(string transport, int count)
    {
        var settings = Catalog.Settings(("TRANSPORT", transport), ("DIRECT_INSTANCES", "a=http://a"), ("RELAY_SSH_HOSTS", "u@h"));
        Assert.Equal(count, TransportCatalog.Read(settings).Count);
        Assert.Empty(settings.Errors);
    }

    [Fact]
    public void Every_bad_setting_is_reported_together() => Assert.Collection(
        Errors(("TRANSPORT", "pigeon,ssh-relay,direct"), ("RELAY_SSH_KEY", "-----BEGIN hunter2")),
        error => Assert.Equal("TRANSPORT names \"pigeon\"; use any of local-relay, ssh-relay, direct, tailscale, separated by commas.", error),
        error => Assert.StartsWith("RELAY_SSH_HOSTS is needed", error),
        error => Assert.Matches("^RELAY_SSH_KEY names no file(?!.*hunter2)", error),
        error => Assert.StartsWith("DIRECT_INSTANCES is needed", error));

    [Theory]
    [InlineData("me@Relay.example", "me", "Relay.example", null, "relay.example")]
    [InlineData("me@corp.example@relay:2222", "me@corp.example", "relay", 2222, "relay:2222")]
    [InlineData("me@[::1]", "me", "::1", null, "[::1]")]
    [InlineData("me@[::1]:23", "me", "::1", 23, "[::1]:23")]
    [InlineData("Work_1", null, "Work_1", null, "Work_1")]
    public void A_relay_is_user_host_and_port_or_an_alias(string text, string? user, string host, int? port, string shown) =>
        Assert.Equal((new SshAddress(user, host, port), shown), (SshAddress.Parse(text), SshAddress.Parse(text).ToString()));

    [Theory]
    [InlineData("-oProxyCommand=x")]
    [InlineData("@relay")]
    [InlineData("me@")]
    [InlineData("me@relay:0")]
    [InlineData("me@relay:70000")]
    [InlineData("ssh me@relay")]
    [InlineData("me:hunter2@relay")]
    [InlineData("me@relay,you@relay:22")]
    public void A_bad_relay_is_refused(string hosts) =>
        Assert.Matches("^RELAY_SSH_HOSTS (?!.*hunter2)", Assert.Single(Errors(("TRANSPORT", "ssh-relay"), ("RELAY_SSH_HOSTS", hosts))));

    [Theory]
    [InlineData("a=http://desk:4096", "http://desk:4096/", null, null)]
    [InlineData("a = https://me:p%40ss%2C=w:rd@vm.example/opencode", "https://vm.example/opencode/", "me", "p@ss,=w:rd")]
    [InlineData("a=http://:pw@[::1]:4096/", "http://[::1]:4096/", "opencode", "pw")]
    public async Task A_direct_URL_gives_up_its_credentials(string entry, string baseUrl, string? user, string? password)
    {
        await using var transport = Catalog.Create(("TRANSPORT", "direct"), ("DIRECT_INSTANCES", entry));
        var endpoint = Assert.Single((await transport.DiscoverAsync(default)).Endpoints);
        Assert.Equal(("a", "direct", baseUrl), (endpoint.Name, endpoint.Source, endpoint.Route.BaseUrl.OriginalString));
        Assert.Equal(user is null ? null : new Credentials(user, password), endpoint.Credentials);
        Assert.False(await endpoint.Route.PruneAsync(default));
    }

    [Theory]
    [InlineData("http://me:hunter2@desk", "entry 1 has no name")]
    [InlineData("http://me:hunter2=@desk", "entry 1 has no name")]
    [InlineData("a=ftp://me:hunter2@desk", "no valid http or https URL")]
    [InlineData("a=desk:4096", "no valid http or https URL")]
    [InlineData("a=http://me:x,hunter2=x@desk", "percent-encode")]
    [InlineData("a=http://me:12/hunter2@desk", "percent-encode")]
    [InlineData("a=http://me:12#hunter2@desk", "percent-encode")]
    [InlineData("a=http://hunter2@desk", "no password")]
    [InlineData("a=http://one,a=http://two", "entry 2 has the name of an earlier one")]
    public void A_bad_direct_entry_is_refused_without_being_shown(string entries, string cause)
    {
        var errors = string.Join('\n', Errors(("TRANSPORT", "direct"), ("DIRECT_INSTANCES", entries)));
        Assert.Contains(cause, errors);
        Assert.DoesNotContain("hunter2", errors);
    }

    private static IReadOnlyList<string> Errors(params (string, string)[] variables)
    {
        var settings = Catalog.Settings(variables);
        TransportCatalog.Read(settings);
        return settings.Errors;
    }
}
