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
        var launches = new LocalLaunches(state);
        Task<Row>[] checks = [CheckOpenCodeAsync(settings, state), CheckRegistryAsync(settings, launches)];

        // The launchers come first, since a relay that is down takes a while to say so.
        var launchers = await Task.WhenAll(launches.Running().Select(launch => DescribeAsync(launch, launches, settings)));
        if (launchers.Length == 0)
            Output.Line(SessionsCommand.NoLaunchers + "\n");
        foreach (var rows in launchers)
            Output.Line(Table(rows) + "\n");

        Row[] general = [.. await Task.WhenAll(checks), new("Log", state.PathOf(Log.FileName))];
        Output.Line(Table(general));
        return launchers.Append(general).All(rows => rows.All(row => row.Ok)) ? 0 : UserError.Failed;
    }

    private static string Table(IEnumerable<Row> rows) =>
        string.Join('\n', rows.Select(row => Output.Plain($"{row.Label,-12}  {row.Text}")));

    private static async Task<Row[]> DescribeAsync(LaunchRecord launch, LocalLaunches launches, Settings settings)
    {
        var credentials = launches.CredentialsOf(launch);
        using var server = LocalServer.Of(launch, credentials);
        var answers = await server.IdentifyAsync(CancellationToken.None) is not null;
        List<Row> rows = [new(launch.Name, $"{launch.Folder} (pid {launch.Pid})")];
        if (answers)
        {
            var protection = credentials is null ? "no password" : "protected";
            var where = launch.UsesService ? "as the background service, through port" : "on port";
            rows.Add(new("  OpenCode", $"{server.Version} {where} {launch.LocalPort}, {protection}"));
            if (new ConfigurationFiles(settings.OpenCodeFolder, launch.Folder).FindSyntaxError() is { } syntaxError)
                rows.Add(new("  warning", syntaxError));
        }
        else
        {
            var why = server.ConfigurationFault ?? $"does not answer on port {launch.LocalPort}: {server.Problem}";
            rows.Add(new("  OpenCode", why, Ok: false));
        }

        if (launch.ProjectRoots is { } roots)
            rows.Add(DescribeProjects(launch, roots));
        var label = launch.Tunnelled ? "  tunnel" : "  registry";
        rows.Add(new(label, DescribeRegistration(launch, answers), Ok: launch.RegisteredPort is not null));
        if (launch.LastError is { } error)
            rows.Add(new("  last error", $"{Age.Of(launch.LastErrorAt)} ago: {error}"));
        if (launch.Awake is { } awake)
            rows.Add(new("  awake", awake));
        return [.. rows];
    }

    private static Row DescribeProjects(LaunchRecord launch, IReadOnlyList<string> roots)
    {
        var text = $"{launch.ProjectCount} under {string.Join(", ", roots)}";
        if (launch.ProjectsLeftOut > 0)
            text += $"; {launch.ProjectsLeftOut} more do not fit in the registration, so give narrower --projects folders";
        return new("  projects", text, Ok: launch.ProjectsLeftOut == 0);
    }

    private static string DescribeRegistration(LaunchRecord launch, bool openCodeAnswers) => launch switch
    {
        { Since: null } when openCodeAnswers => "connecting",
        { Since: null } => "waiting for OpenCode",
        { RegisteredPort: null, Tunnelled: true } => $"down for {Age.Of(launch.Since)}, retrying",
        { RegisteredPort: null } => $"not registered for {Age.Of(launch.Since)}, retrying",
        { Tunnelled: true } => $"connected for {Age.Of(launch.Since)}, relay port {launch.RegisteredPort}",
        _ => "registered on this machine",
    };

    private static async Task<Row> CheckOpenCodeAsync(Settings settings, StateFolder state)
    {
        try
        {
            var program = Installation.Find(settings.OpenCodeBin, Environment.GetEnvironmentVariable("PATH"), UserFolders.Home);
            return new("OpenCode", $"{await new KnownVersion(program, state).AskAsync()} at {program}");
        }
        catch (UserError error)
        {
            return new("OpenCode", error.Message, Ok: false);
        }
    }

    private static async Task<Row> CheckRegistryAsync(Settings settings, LocalLaunches launches)
    {
        // A service has settings of its own, and this machine's empty registry would say nothing about its relay.
        if (settings.Ssh is null && launches.Running() is [_, ..] running && running.TrueForAll(launch => launch.Tunnelled))
            return new("Relay", "see the tunnel row; this shell has no RELAY_SSH_CMD with which to try a second login");
        await using var registrar = new Registrar(settings.Ssh);
        try
        {
            var listing = await RegistryListing.ReadAsync(registrar, settings.RegistryFolder);
            if (!listing.Writable)
                throw RegistrationException.Unwritable(registrar.Folder!, "");
            var dead = listing.Files.Count(file => launches.IsDead(file.Registration));
            var login = settings.Ssh is null ? "none (RELAY_SSH_CMD is not set in this shell)" : "login works";
            var text = $"{login}; {listing.Files.Count} registered in {registrar.Folder}";
            if (dead > 0)
                text += $", {dead} of them dead: run opencode-connected cleanup";
            return new("Relay", text);
        }
        catch (RegistrationException failure)
        {
            return new("Relay", failure.Message, Ok: false);
        }
    }
}
