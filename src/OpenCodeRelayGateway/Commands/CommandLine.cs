using System.CommandLine;
using System.CommandLine.Help;
using System.Net;
using OpenCodeRelay.Common.Services;
using OpenCodeRelayGateway.SigningIn;

namespace OpenCodeRelayGateway.Commands;

internal static class CommandLine
{
    private const string Description = $"""
        Serves {Product.Server} at /mcp, behind a sign-in. It speaks plain HTTP, for a TLS proxy in front of it.
        RELAY_MCP_BIN names the server to run, and RELAY_STATE_DIR the folder for sign-ins. Other variables go to the server.
        """;

    public static async Task<int> RunAsync(string[] args)
    {
        if (args is ["--version"])
        {
            StandardStreams.Output.WriteLine($"{Product.Name} {Release.Version}");
            return 0;
        }

        var parsed = Serve(args).Parse(args, new() { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && parsed.Action is not HelpAction)
            throw new UserError($"{string.Join('\n', parsed.Errors.Select(error => error.Message))}\nSee {Product.Name} --help.");
        return await parsed.InvokeAsync(new()
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
            Output = StandardStreams.Output,
            Error = StandardStreams.Error,
        });
    }

    private static RootCommand Serve(string[] args)
    {
        var url = new Option<string?>("--url") { Description = "The public origin, such as https://relay.example.com.", HelpName = "URL" };
        var listen = new Option<string>("--listen") { Description = "Where the proxy finds the gateway.", HelpName = "ADDRESS:PORT", DefaultValueFactory = _ => "127.0.0.1:8787" };
        var hosts = new Option<string[]>("--allow-redirect")
        {
            Description = "Let clients return to this host too, beside loopback, claude.ai, claude.com and chatgpt.com. May be repeated.",
            HelpName = "HOST",
        };
        var install = new Option<bool>(Service.InstallFlag)
        {
            Description = "Keep it running with these arguments and settings, under systemd or launchd.",
            Arity = ArgumentArity.Zero,
        };
        var uninstall = new Option<bool>(Service.UninstallFlag) { Description = "Stop that service, and remove it. Sign-ins are kept.", Arity = ArgumentArity.Zero };
        var root = new RootCommand(Description) { url, listen, hosts, install, uninstall, Pair(), SignIns(), Revoke() };
        root.Directives.Clear();
        root.SetAction((parsed, _) =>
        {
            if (parsed.GetValue(uninstall))
                return args.Length == 1 ? ServiceInstaller.UninstallAsync(Product.Name) : throw Service.UninstallTakesNoArguments();
            var (origin, address) = (PublicUrl.Parse(parsed.GetValue(url) ?? ""), ParseListen(parsed.GetRequiredValue(listen)));
            var redirects = new RedirectPolicy(parsed.GetValue(hosts) ?? []);
            var state = RelayStateFolder.Open();
            return parsed.GetValue(install) ? InstallServiceCommand.RunAsync(args, address, state) : new Gateway(origin, address, redirects, state).RunAsync();
        });
        return root;
    }

    private static Command Pair()
    {
        var pair = new Command("pair", "Print a code that signs one client in.");
        pair.SetAction((_, _) => PairCommand.RunAsync(RelayStateFolder.Open()));
        return pair;
    }

    private static Command SignIns()
    {
        var json = new Option<bool>("--json") { Description = "Print a JSON list instead of text." };
        var signIns = new Command("sign-ins", "List who is signed in.") { json };
        signIns.SetAction(parsed => SignInsCommand.Run(RelayStateFolder.Open(), parsed.GetValue(json)));
        return signIns;
    }

    private static Command Revoke()
    {
        var id = new Argument<string>("ID|all") { Description = "An id from sign-ins. With all, unused codes end too." };
        var revoke = new Command("revoke", "End a sign-in at once, and its running calls.") { id };
        revoke.SetAction(parsed => RevokeCommand.Run(RelayStateFolder.Open(), parsed.GetRequiredValue(id)));
        return revoke;
    }

    private static IPEndPoint ParseListen(string text) =>
        IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:", StringComparison.Ordinal), out var address) && address.Port > 0
            ? address
            : throw new UserError($"--listen is \"{text}\"; use an IP address and a port, such as 127.0.0.1:8787 or [::1]:8787.");
}
