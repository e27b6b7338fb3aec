using System.Collections.Concurrent;

namespace EndToEnd.Tests;

/// <summary>An OpenCode that somebody has made their own, with a plugin, a tool, a slow command, and an agent that has its own model.</summary>
public static class Customised
{
    private const string Hold = """
        import { execFile } from "node:child_process"
        const hold = async (text) => {
          if (text.includes("throw:")) throw new Error("the plugin broke")
          const gate = /hold:(\S+)/.exec(text)
          if (gate) await new Promise((resolve) => execFile(gate[1], resolve))
        }

        """;

    private const string V1Plugin = Hold + """export const Hold = async () => ({ "chat.message": (_, output) => hold(output.parts.map((part) => part.text).join(" ")) })""";
    private const string V2Plugin = Hold + """export default { id: "hold", setup: async (api) => { await api.session.hook("prompt", (input) => hold(input.prompt.text)) } }""";

    private const string V1Tool = """export default { description: "Deploys", args: {}, async execute() { return "deployed" } }""";

    private const string Config = """
        {
          "agent": { "quick": { "mode": "primary", "model": "scripted/two" } },
          "command": { "slow": { "template": "Prepared!`$1` $2" } },
          "permission": { "edit": { "guarded*": "ask" } }
        }
        """;

    private static readonly ConcurrentDictionary<string, Lazy<Task<OpenCodeServer>>> Shared = new();

    /// <summary>In a session of its own, on an OpenCode that other tests share.</summary>
    public static async Task<Chat> ChatAsync(string version, Variables environment = null) =>
        await Chat.StartInOwnSessionAsync(await Shared.GetOrAdd(version, _ => new(() => StartAsync(version))).Value, environment);

    /// <summary>A message that the plugin holds back until the gate opens.</summary>
    public static string HeldAt(ShellGate gate, string message) => $"{message} hold:{gate.Command}";

    private static Task<OpenCodeServer> StartAsync(string version)
    {
        var sandbox = new Sandbox(version, Config, new() { [".opencode/plugin/hold.js"] = OpenCodeBinaries.IsV2(version) ? V2Plugin : V1Plugin });
        if (!OpenCodeBinaries.IsV2(version))
            sandbox.Write(".opencode/tool/deploy.js", V1Tool);
        sandbox.Environment["OPENCODE_PURE"] = null;
        sandbox.Environment["OPENCODE_EXPERIMENTAL_PLAN_MODE"] = "1";
        return OpenCodeServer.StartAsync(sandbox);
    }
}
