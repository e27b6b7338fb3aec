using OpenCodeConnected.Hosting;
using OpenCodeConnected.Registering;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected.Commands;

/// <summary>Shows this machine's launchers and checks what they depend on. It fails if any check does.</summary>
internal static class StatusCommand
{
    private sealed record Row(string Label, string Text, bool Ok = true);

    public static async Task<int> RunAsync(Settings settings, StateFolder state)
    {
        var machine = new ThisMachine(state);
        Task<Row>[] checks = [CheckOpenCodeAsync(settings, state), CheckRegistryAsync(settings, machine)];

        // The launchers come first, since a relay that is down takes a while to say so.
        var launchers = await Task.WhenAll(machine.Running().Select(launch => DescribeAsync(launch, machine, settings)));
        if (launchers.Length == 0)
            Output.Line(SessionsCommand.NoLaunchers + "\n");
        foreach (var rows in launchers)
            Output.Line(Table(rows) + "\n");

        Row[] general = [.. await Task.WhenAll(checks), new("Log", state.PathOf(Log.FileName))];
        Output.Line(Table(general));
        return launchers.Append(general).All(rows => rows.All(row => row.Ok)) ? 0 : UserError.Failed;
    }

    private static string Table(IEnumerable<Row> rows) => string.Join('\n', rows.Select(row => Output.Plain($"{row.Label,-12}  {row.Text}")));

    private static async Task<Row[]> DescribeAsync(LaunchRecord launch, ThisMachine machine, Settings settings)
    {
        var credentials = machine.CredentialsOf(launch);
        using var server = new LocalServer(launch.LocalPort, credentials);
        var answers = await server.IdentifyAsync(CancellationToken.None) is not null;
        var link = launch switch
        {
            { Since: null } => answers ? "connecting" : "waiting for OpenCode",
            { RegisteredPort: null } => $"{(launch.Tunnelled ? "down" : "not registered")} for {Age.Of(launch.Since)}, retrying",
            { Tunnelled: true } => $"connected for {Age.Of(launch.Since)}, relay port {launch.RegisteredPort}",
            _ => "registered on this machine",
        };
        var syntaxError = new ConfigurationFiles(settings.OpenCodeFolder, launch.Folder).FindSyntaxError();
        return
        [
            new(launch.Name, $"{launch.Folder} (pid {launch.Pid})"),
            new("  OpenCode", answers
                ? $"{server.Version} on port {launch.LocalPort}, {(credentials is null ? "no password" : "protected")}"
                : server.ConfigurationFault ?? $"does not answer on port {launch.LocalPort}: {server.Problem}", answers),
            .. answers && syntaxError is not null ? [new("  warning", syntaxError)] : Array.Empty<Row>(),
            new(launch.Tunnelled ? "  tunnel" : "  registry", link, launch.RegisteredPort is not null),
            .. launch.LastError is { } error ? [new("  last error", $"{Age.Of(launch.LastErrorAt)} ago: {error}")] : Array.Empty<Row>(),
        ];
    }

    private static async Task<Row> CheckOpenCodeAsync(Settings settings, StateFolder state)
    {
        try
        {
            var program = Installation.Find(settings.OpenCodeBin, Environment.GetEnvironmentVariable("PATH"), Settings.Home);
            return new("OpenCode", $"{await new KnownVersion(program, state).AskAsync()} at {program}");
        }
        catch (UserError error)
        {
            return new("OpenCode", error.Message, Ok: false);
        }
    }

    private static async Task<Row> CheckRegistryAsync(Settings settings, ThisMachine machine)
    {
        await using var registrar = new Registrar(settings.Ssh);
        try
        {
            var listing = await RegistryListing.ReadAsync(registrar, settings.RegistryFolder);
            if (!listing.Writable)
                throw Trouble.Unwritable(registrar.Folder!, "");
            var dead = listing.Files.Count(file => machine.IsDead(file.Registration));
            return new(
                "Relay",
                $"{(settings.Ssh is null ? "none (RELAY_SSH_CMD is not set)" : "login works")}; {listing.Files.Count} registered in {registrar.Folder}"
                + (dead > 0 ? $", {dead} of them dead: run opencode-connected cleanup" : ""));
        }
        catch (Trouble trouble)
        {
            return new("Relay", trouble.Message, Ok: false);
        }
    }
}
