using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EndToEnd.Tests.Server;

public class ShellTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task Send_streams_the_reply_alone_to_stdout_and_takes_its_message_from_stdin(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var gate = new Gate();
        var marker = chat.Model.Script(new Step().Say("Reviewing\n").WaitAt(gate).Call(chat.Tools.Shell("true")), "\u001b]0;owned\u0007Looks \u009b2Jgood.");
        using var send = ChildProcess.Start(Programs.Server, ["send", "shop", "-", "--session", "new"], Settings(chat));
        await send.Stdin.WriteAsync($"--- a/x\n+++ b/x\n{marker} 待办");
        send.Stdin.Close();
        await send.WaitForLineAsync("Reviewing");
        gate.Open();

        Assert.Equal(0, await send.WaitForExitAsync());
        Assert.Matches(@"^Reviewing\n+\\u001b\]0;owned\\u0007Looks \\u009b2Jgood\.$", send.Stdout);
        Assert.Contains("[finished · laptop-shop", send.Stderr);
        Assert.Equal($"--- a/x\n+++ b/x\n{marker} 待办", (await chat.Model.AskedAsync(marker)).Prompt);
    }

    [Fact]
    public async Task Exit_codes_and_json_tell_a_script_what_happened()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        async Task<JsonNode> JsonAsync(int exitCode, params string[] arguments)
        {
            var (code, stdout, stderr) = await ChildProcess.RunAsync(Programs.Server, [.. arguments, "--json"], Settings(chat));
            Assert.Equal((exitCode, ""), (code, stderr));
            return JsonNode.Parse(stdout);
        }

        string[] send = ["send", "shop", "--session", chat.Session];
        var waiting = await JsonAsync(3, [.. send, "@" + chat.Model.Script(chat.Tools.Shell("touch shell.txt"), "Done \u001b[2J")]);
        Assert.Equal(("waiting", "touch shell.txt"), ((string)waiting["outcome"], (string)waiting["requests"][0]["subject"]));
        var finished = await JsonAsync(0, [.. send, "--request", (string)waiting["requests"][0]["id"], "--approve", "once"]);
        Assert.Equal(("Done \u001b[2J", true, 200), ((string)finished["reply"], (bool)finished["delivered"], (int)finished["usage"]["inputTokens"]));
        Assert.Equal("No", (string)(await JsonAsync(1, [.. send, chat.Model.Script(new Step().Fail(400, "No"))]))["reason"]);
        Assert.True((bool)(await JsonAsync(2, "read", "shop", "--message-limit", "many"))["isError"]);

        var read = await JsonAsync(0, "read", "shop", "--session", chat.Session, "--message-limit", "3");
        Assert.Equal(["assistant", "user", "assistant"], read["messages"].AsArray().Select(message => (string)message["role"]));
        Assert.Equal(Chat.Name, (string)(await JsonAsync(0, "instances"))["instances"][0]["name"]);
        Assert.Contains("plan", (await JsonAsync(0, "instances", "shop"))["agents"].AsArray().Select(agent => (string)agent));
    }

    [Theory]
    [InlineData("shop")]
    [InlineData("-it's $(my) \"shop\" #2")]
    public async Task The_next_step_is_a_command_that_can_be_pasted(string name)
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        using var registry = new RegistryFolder();
        registry.Register(name, chat.OpenCode);
        var settings = Settings(chat).With(new Variables { ["RELAY_REGISTRY_DIR"] = registry.Path, ["MAX_RESULT_CHARS"] = "2000", ["SERVER"] = Programs.Server });
        async Task<string> PasteAsync(string output, string containing, int exitCode)
        {
            var command = Regex.Matches(output, "opencode-relay-mcp (.*)").First(match => match.Value.Contains(containing, StringComparison.Ordinal));
            var (code, stdout, stderr) = await ChildProcess.RunAsync("sh", ["-c", $"\"$SERVER\" {command.Groups[1].Value}"], settings);
            Assert.True(code == exitCode, $"{command} gave {code}:\n{stdout}{stderr}");
            Assert.DoesNotContain("{\"instance\"", output + stdout + stderr);
            return stdout + stderr;
        }

        async Task<string> RunAsync(params string[] arguments)
        {
            var (_, stdout, stderr) = await ChildProcess.RunAsync(Programs.Server, [.. arguments, "--session", chat.Session], settings);
            return stdout + stderr;
        }

        await RunAsync("send", "shop", chat.Model.Script(chat.Tools.Shell("touch pasted.txt"), $"{new string('a', 1500)} middle {new string('z', 1500)}"));
        var waiting = await PasteAsync(await RunAsync("send", "shop", "Something else"), "--wait-seconds 45", exitCode: 3);
        Assert.Contains("[finished", await PasteAsync(waiting, "--approve once", exitCode: 0));
        Assert.Contains("middle", await PasteAsync(await RunAsync("read", "shop", "--message-limit", "1"), "--cursor", exitCode: 0));
        Assert.Contains("Agents:", await PasteAsync(await RunAsync("send", "shop", "Hello", "--agent", "plann"), "instances", exitCode: 0));

        await RunAsync("send", "shop", chat.Model.Script(chat.Tools.Shell("touch never.txt")));
        Assert.Contains("[aborted", await PasteAsync(await RunAsync("send", "shop", "Something else"), "--abort", exitCode: 0));
    }

    [Theory]
    [InlineData(0, "--wait-seconds", "send", "--help")]
    [InlineData(0, "doctor", "--help")]
    [InlineData(0, "opencode-relay-mcp 0.", "--version")]
    [InlineData(2, "Unknown option --abrot", "send", "shop", "--abrot")]
    [InlineData(2, "--help", "sned")]
    [InlineData(2, "--help", "read")]
    public async Task Help_and_mistakes_need_no_instance(int exitCode, string expected, params string[] arguments)
    {
        var (code, stdout, stderr) = await ChildProcess.RunAsync(Programs.Server, arguments);

        Assert.Equal(exitCode, code);
        Assert.Contains(expected, exitCode == 0 ? stdout : stderr);
    }

    [Fact]
    public async Task Doctor_says_what_to_fix()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V2);
        var (code, healthy, _) = await ChildProcess.RunAsync(Programs.Server, ["doctor"], Settings(chat));
        Assert.Equal(0, code);
        Assert.Contains("OpenCode 2.2.5", healthy);

        File.Delete(chat.Registry.KeyPath(Chat.Name));
        chat.Registry.Write("broken.json", "{");
        (code, var report, _) = await ChildProcess.RunAsync(Programs.Server, ["doctor"], Settings(chat));
        Assert.Equal(1, code);
        Assert.Matches("(?s)FIX .*broken.json.*FIX  laptop-shop: it needs a password.*OPENCODE_SERVER_PASSWORD", report);
    }

    private static Variables Settings(Chat chat) => Patience.ForSigns.With(new Variables { ["RELAY_REGISTRY_DIR"] = chat.Registry.Path });
}
