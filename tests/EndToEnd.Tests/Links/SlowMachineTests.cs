using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Links;

/// <summary>A machine that is slow is never called asleep. Each call comes from a new process, through a real tunnel.</summary>
public class SlowMachineTests(SlowMachineTests.Machines machines) : IClassFixture<SlowMachineTests.Machines>
{
    private const string Laptop = Workstation.Name;
    private static readonly string[] Sleep = ["asleep", "unreachable", "not answering"];

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.Oldest)]
    public async Task A_first_read_waits_for_a_plugin_that_takes_14_seconds_to_load(string version)
    {
        var away = await machines.OfAsync(version);

        var read = await away.CallAsync("read", new { instance = "plugged" }, Patience.Usual);

        Assert.False(read.Has("laptop-plugged is idle and has no session yet").IsError);
        Assert.True(File.Exists(away.Machine.PathOf("plugged", "loaded")));
    }

    [Fact]
    public async Task An_MCP_server_that_hangs_holds_up_only_the_commands_and_is_named()
    {
        const string instance = "laptop-stuck";
        var away = await machines.OfAsync(OpenCodeBinaries.V1);
        var session = (await away.SendAsync(new { instance = "plain", message = "Hello" })).SessionId();
        (await away.CallAsync("instances", new { instance = "plain" })).Has(session, "greet: Greets").Lacks("not loaded");

        var detail = await away.CallAsync("instances", new { instance }, new() { ["LISTING_SILENCE_MS"] = null });

        Assert.False(detail.Has($"- {instance}: idle", "Agents:", "scripted/one", "commands have not loaded yet", "MCP servers").Lacks(Sleep).IsError);
        var command = new { instance, command = "greet", message = "Ada", wait_seconds = 1 };
        (await away.CallAsync("send", command, new() { ["CALL_TIMEOUT_MS"] = "5000" }))
            .Is("failed").Has("is awake", "GET /command", "one of its MCP servers", "was not delivered").Lacks(Sleep);

        // Both calls hung up on it, which must have done no harm.
        machines.McpServer.Open();
        await Wait.Until(async () => await CommandsHaveLoadedAsync(away, "stuck"), "OpenCode to give its MCP server up");
        (await away.SendAsync(command with { wait_seconds = 60 })).Replies("echo: Say hello to Ada");
    }

    [Fact]
    public async Task An_OpenCode_that_answers_nothing_is_slow_while_its_launcher_is_heard()
    {
        var away = await machines.OfAsync(OpenCodeBinaries.V1);
        using var patient = await away.StartServerAsync();
        away.Machine.OpenCodeProcess.Send(Signal.Stop);
        var waiting = patient.Begin("read", new { instance = Laptop });

        var hurried = new Variables { ["HEALTH_CHECK_TIMEOUT_MS"] = "4000", ["LISTING_TIMEOUT_MS"] = "5000", ["CALL_TIMEOUT_MS"] = "8000" };
        var results = await Task.WhenAll(away.CallAsync("instances", null, hurried), away.CallAsync("read", new { instance = Laptop }, hurried));

        results[0].Has($"- {Laptop}: slow", "its machine is awake, but OpenCode has not answered GET /").Lacks(Sleep);
        results[1].IsRefused($"{Laptop} is slow", "suspended").Lacks(Sleep);
        away.Machine.OpenCodeProcess.Send(Signal.Continue);
        Assert.False((await waiting.ResultAsync()).Has("no session").IsError);
    }

    private static async Task<bool> CommandsHaveLoadedAsync(Away away, string project)
    {
        using var http = away.Machine.Launcher.ConnectLocally();
        return (await http.GetAsync($"/command?directory={away.Machine.PathOf(project)}")).IsSuccessStatusCode;
    }

    public sealed class Machines : Workstations
    {
        private const string SlowPlugin = """
            import { writeFileSync } from "node:fs"
            export const Slow = async ({ directory }) => {
              await new Promise((resolve) => setTimeout(resolve, 14000))
              writeFileSync(`${directory}/loaded`, "")
              return {}
            }
            """;

        /// <summary>It says nothing until the gate opens, and then exits.</summary>
        public ShellGate McpServer { get; } = new();

        protected override void Prepare(Workstation machine)
        {
            machine.Sandbox.Environment["OPENCODE_PURE"] = null;
            machine.Sandbox.Write(machine.PathOf("plugged", ".opencode/plugin/slow.js"), SlowPlugin);
            machine.Sandbox.Write(
                machine.PathOf("stuck", "opencode.json"),
                $$"""{ "mcp": { "stuck": { "type": "local", "command": ["{{McpServer.Command}}"], "timeout": 600000 } } }""");
            Array.ForEach(["plain", "plugged", "stuck"], project => machine.AddRepository(project));
        }
    }
}
