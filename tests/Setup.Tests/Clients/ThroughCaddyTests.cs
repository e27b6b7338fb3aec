using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Setup.Tests.Clients;

public class ThroughCaddyTests(PublicRelay relay) : IClassFixture<PublicRelay>
{
    [Theory]
    [InlineData(HttpChat.Stateless, false)]
    [InlineData(null, true, Traits = ["Suite", "Slow", "Extra", "Ci"])]
    public async Task The_TypeScript_SDK_signs_in_refreshes_and_does_the_main_job(string? revision, bool inChromium)
    {
        var (gate, picture) = (new Gate(), Png.Of(32, 20));
        await File.WriteAllBytesAsync(relay.Laptop.Sandbox.PathOf("page.png"), picture);
        var message = relay.Model.Script(new Step().Say("Hello, ").WaitAt(gate).Say("phone."));
        var instance = SharedInstance.Name;
        object[] calls =
        [
            new { name = "instances" },
            NodeClients.Send(message),
            new { name = "read", arguments = new { instance } },
            new { name = "read", arguments = new { instance, path = "page.png" } },
        ];
        var trust = new Variables { ["NODE_EXTRA_CA_CERTS"] = relay.Caddy.RootCertificate };
        using var chat = NodeClients.Start("call.cjs", new { url = relay.McpUrl, revision, signsIn = true, progress = true, calls }, trust);

        var page = (string)JsonNode.Parse(await chat.WaitForLineAsync("{\"page\""))["page"];
        await (inChromium ? relay.TypeCodeInChromiumAsync(page) : relay.TypeCodeAsync(page));
        await chat.WaitForLineAsync("Hello, ");
        gate.Open();

        var results = await chat.ResultsAsync();
        Assert.Contains("never approve on your own", (string)chat.Printed("instructions").Single());
        results[0].Has($"- {instance}: ");
        results[1].Replies("Hello, phone.");
        results[2].Has(message, "Hello, phone.");
        Assert.Equal(picture, Assert.Single(results[3].Pictures).Bytes);
        Assert.Equal(1, relay.Model.AskCount(message));
    }

    [Theory]
    [InlineData(OpenCodeBinaries.V1, Traits = ["Suite", "Slow", "Extra", "Ci"])]
    [InlineData(OpenCodeBinaries.V2, Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.Oldest, Traits = ["Suite", "Slow"])]
    public async Task OpenCode_signs_in_with_its_own_command_and_prompts_another(string version)
    {
        using var sandbox = new Sandbox(version, new { mcp = new { relay = new { type = "remote", url = relay.McpUrl } } });
        using var service = new BackgroundService(sandbox);
        sandbox.Environment["NODE_EXTRA_CA_CERTS"] = relay.Caddy.RootCertificate;

        // In place of a browser, a script that says which page it was asked to open.
        using var folder = new TempFolder();
        var opener = folder.WriteExecutable("xdg-open", "#!/bin/sh\necho \"$1\" >\"$0.draft\" && mv \"$0.draft\" \"$0.page\"\n");
        var withOpener = new Variables { ["BROWSER"] = opener, ["PATH"] = $"{folder.Path}:{Environment.GetEnvironmentVariable("PATH")}" };
        using var login = ChildProcess.Start(sandbox.Binary, ["mcp", "auth", "relay"], sandbox.Environment.With(withOpener), sandbox.Directory);
        string Page() => File.Exists(opener + ".page") ? File.ReadAllText(opener + ".page").Trim() : Regex.Match(login.Stdout, @"https://\S+/authorize\?[!-~]+").Value;
        await login.WaitUntilAsync(() => Task.FromResult(Page() != ""), "the sign-in page");
        await relay.TypeCodeAsync(Page());
        Assert.True(await login.WaitForExitAsync() == 0, login.LastOutput());
        service.Dispose();

        await OpenCodeAsClientTests.AssertItPromptsAnotherAsync(sandbox, relay.Model);
    }

    /// <summary>Without the Caddyfile's <c>request_body</c>, a busy Caddy cuts a few of these short.</summary>
    [Fact, Trait("Suite", "Slow")]
    public async Task None_of_many_calls_at_once_loses_its_answer()
    {
        using var http = relay.Caddy.Connect();
        var chat = (await relay.Gateway.SignInAsync()).Chat with { Http = http };
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = 16 };
        await Parallel.ForAsync(0, 40_000, atOnce, async (_, _) =>
        {
            using var call = chat.Request("tools/list");
            Assert.Equal(3, (await call.SuccessAsync())["tools"].AsArray().Count);
        });
    }

    [Fact]
    public async Task A_hang_up_and_the_server_s_death_each_leave_the_turn_running_and_send_nothing_twice()
    {
        using var http = relay.Caddy.Connect();
        var chat = (await relay.Gateway.SignInAsync()).Chat with { Http = http };
        var (first, second, instance) = (new Gate(), new Gate(), SharedInstance.Name);
        var message = relay.Model.Script(new Step().Say("One, ").WaitAt(first).Say("two, ").WaitAt(second).Say("three."));

        using (var leaving = chat.Begin("send", SharedInstance.Prompt(message)))
            await leaving.WaitForProgressAsync("One");
        using var following = chat.Begin("read", new { instance, wait_seconds = 50 });
        first.Open();
        await following.WaitForProgressAsync("");
        relay.Gateway.Servers.Single().Send(Signal.Kill);
        (await following.ResultAsync()).IsRefused("may have been delivered");
        second.Open();

        (await chat.CallAsync("read", new { instance, wait_seconds = 50 })).Replies("One, two, three.");
        Assert.Equal(1, relay.Model.AskCount(message));
    }
}
