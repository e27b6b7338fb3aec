using System.Text.RegularExpressions;

namespace Setup.Tests.Services;

/// <summary>Runs the commands of docs/start.md as they are written, and holds their output to the page's.</summary>
[Trait("Suite", "OwnNetwork")]
public class StartPageTests
{
    private static readonly string Page = File.ReadAllText(Path.Combine(Repository.Root, "docs/start.md"));

    [Fact]
    public async Task The_page_leads_from_the_packed_files_to_a_tap_that_allows_a_request_and_to_a_second_machine()
    {
        using var laptop = await Computer.BootAsync("laptop", OpenCodeBinaries.V2);
        using var relay = await Computer.BootAsync("relay");
        using var desk = await Computer.BootAsync("desk");
        using var ntfy = new PushReceiver();
        var computers = new Dictionary<string, Computer> { ["laptop"] = laptop, ["relay"] = relay, ["desk"] = desk };
        await PrepareAsync(relay, [laptop, desk], ntfy);
        var model = laptop.Sandbox.Model;
        model.On("What is in this project?", "It is a small blog.");
        var task = model.On("Try to read hello.env", laptop.Sandbox.Tools.Read("hello.env"), "There is no such file.");
        var steps = Regex.Matches(Page, @"(?s)```sh (\w+)\n(.*?)\n```(?:\n\n```text\n(.*?)\n```)?").Select(Step.Of).ToList();
        var toThePhone = steps.FindAll(step => step.Machine != "desk");
        Assert.InRange(toThePhone.Sum(step => step.Commands.Split('\n').Length), 1, 6);

        var code = "";
        foreach (var step in toThePhone)
            code = await step.RunAsync(computers);
        using var browser = new Chromium();
        await using var phone = await Phone.StartAsync(browser);
        await phone.OpenAsync("https://relay.example.com");
        await phone.SignInAsync(code);
        await phone.TapAsync("laptop-blog", role: "link");
        await phone.TypeAsync("Message", task);
        await phone.TapAsync("Send");
        await phone.OffersAsync("Allow once");
        await phone.OpenAsync("about:blank");

        // While the push is due: the laptop is kept awake, a second machine joins, and the gateway comes back from a kill.
        await laptop.UntilAsync("systemd-inhibit --list | grep 'opencode-connected .* idle '", "the laptop to be kept awake");
        await steps.Single(step => step.Machine == "desk").RunAsync(computers);
        var push = await ntfy.WaitForAsync(push => push.Title == "laptop-blog: waiting");
        await KillAsync(relay, "opencode-relay-gateway");
        await KillAsync(laptop, "opencode-connected");
        await relay.UntilAsync("~/opencode-relay/opencode-relay-gateway pair 2>&1 | grep 'leads to this'", "the gateway to come back");
        await relay.UntilAsync("~/opencode-relay/opencode-relay-mcp instances | grep 'laptop-blog: waiting'", "the laptop to come back");
        await laptop.UntilAsync("systemd-inhibit --list | grep -c '^opencode-connected' | grep -x 1", "the new launcher alone to keep it awake");

        await phone.OpenAsync(push.Headers["Click"]);
        await phone.ShowsAsync("hello.env");
        await phone.AuditAsync("start-request");
        await phone.TapAsync("Allow once");
        await phone.ShowsAsync("There is no such file.", "Finished");
        Assert.Equal(1, model.AskCount(task));
        await phone.OpenAsync("https://relay.example.com");
        await phone.ShowsAsync("Projects on desk");
        var report = await relay.DoAsync("~/opencode-relay/opencode-relay-mcp doctor");
        Assert.Matches($"(?s)desk runs opencode-connected {Installed.Version}.*desk serves 2 projects.*desk answers: OpenCode", report);
        Assert.Contains("is seen only from its relay", (await desk.RunAsync("~/opencode-relay/opencode-relay-mcp send blog Hello")).Stderr);
    }

    private static async Task KillAsync(Computer computer, string service)
    {
        var killed = await computer.ShowAsync(service, "MainPID");
        Assert.NotEqual("0", killed);
        await computer.DoAsync($"kill -KILL {killed}");
        await computer.UntilAsync($"! kill -0 {killed}", $"{service} to end");
    }

    /// <summary>What the page asks for before its first step. Caddy signs its own certificates, and stands in for ntfy's front too.</summary>
    private static async Task PrepareAsync(Computer relay, Computer[] laptops, PushReceiver ntfy)
    {
        using var packed = await Packed.MakeAsync();
        foreach (var computer in laptops.Append(relay))
        {
            File.Copy(packed.Archive, computer.Outside($"opencode-relay-{Installed.Version}-linux-x64.tar.gz"));
            await computer.LingerAsync();
            Assert.NotEqual(0, (await computer.RunAsync("dotnet --info")).ExitCode);
        }

        foreach (var laptop in laptops)
            await relay.AdmitAsync(laptop);
        await File.WriteAllTextAsync(relay.Outside("/run/Caddyfile"), $$"""
            {
                local_certs
                skip_install_trust
            }
            ntfy.sh {
                reverse_proxy 127.0.0.1:{{ntfy.Port}}
            }
            {{Manual.Caddyfile}}
            """);
        await relay.DoAsRootAsync("""
            echo 127.0.0.1 ntfy.sh >>/etc/hosts
            XDG_DATA_HOME=/run XDG_CONFIG_HOME=/run caddy start --config /run/Caddyfile >/run/caddy.log 2>&1
            cat /run/caddy/pki/authorities/local/root.crt >>/etc/ssl/certs/ca-certificates.crt
            """);
        await relay.UntilAsync("grep -c 'certificate obtained successfully' /run/caddy.log | grep -x 2", "Caddy's certificates");
    }

    /// <param name="Output">Lines that must appear in this order. An ellipsis stands for any text.</param>
    private sealed record Step(string Machine, string Commands, string Output)
    {
        public static Step Of(Match blocks) => new(blocks.Groups[1].Value, blocks.Groups[2].Value, blocks.Groups[3].Value);

        /// <returns>The last line that it printed.</returns>
        public async Task<string> RunAsync(Dictionary<string, Computer> computers)
        {
            var printed = await computers[Machine].DoAsync($"set -e; exec 2>&1\n{Commands}");
            var expected = Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => $"^{Regex.Escape(line).Replace("…", ".*")}$");
            Assert.True(Regex.IsMatch(printed, string.Join(@"[\s\S]*", expected), RegexOptions.Multiline), $"{Commands}\nprinted:\n{printed}");
            Assert.DoesNotMatch("Note:|Warning:", printed);
            return printed.Split('\n')[^1];
        }
    }
}
