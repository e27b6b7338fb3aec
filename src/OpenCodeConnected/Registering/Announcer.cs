using OpenCode.Client;
using OpenCodeConnected.Awake;
using OpenCodeConnected.Folders;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Registering;

/// <summary>Makes one launch known: to <c>status</c> at once, and to the registry once OpenCode answers.</summary>
internal sealed class Announcer(LaunchRequest request, Log log, LocalServer server)
{
    private static readonly TimeSpan AtFirst = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Later = TimeSpan.FromSeconds(10);

    private readonly WorkWatch _work = new(TimeProvider.System);

    public bool UsesService { get; init; }

    private Settings Settings => request.Settings;

    /// <summary>Returns when cancelled, with everything withdrawn. It never fails, since nothing here may stop OpenCode.</summary>
    public async Task KeepAsync(int port, Credentials? credentials, Task answered, CancellationToken ct)
    {
        var (folder, state) = (request.Folder, request.State);
        try
        {
            var launches = new LocalLaunches(state);
            var record = new LaunchRecord(
                launches.NewLaunchId(),
                Environment.ProcessId,
                Settings.NameFor(folder, request.ServesProjects),
                folder,
                port,
                Tunnelled: Settings.Ssh is not null,
                credentials?.Username ?? Settings.Username)
            {
                ProjectRoots = request.ServesProjects ? request.Roots.Paths : null,
                UsesService = UsesService,
            };
            using var own = new LaunchRecordFile(state, record, credentials?.Password);
            launches.RemoveRecordsOfDeadLaunches();
            await using var awake = new SleepGuard(Settings.KeepAwake, _work, Inhibitor.FindAll(), words => own.Change(was => was with { Awake = words }));

            await answered;
            _ = server.KeepLoadedAsync(ct);
            await using var report = new StatusReporter(own, log, request.Headless ? null : server);
            using var name = new NameClaim(record.Name, Settings.RegistryFolder, state);
            Task RegisterAsync(InstanceDescription instance, CancellationToken until) =>
                new RegistrationSupervisor(Settings, state, instance, name, report).RunAsync(until);

            var description = Describe(record, credentials);
            var identity = await IdentifyAsync(unless: () => server.ConfigurationFault is not null, ct)
                ?? await RegisterFaultUntilMendedAsync(description, credentials, RegisterAsync, ct);
            var running = new InstanceDescription(description, credentials?.Password);
            var configuration = new ConfigurationFiles(Settings.OpenCodeFolder, folder);
            running.Update(identity, server.Version, configuration);

            var home = identity?.Directory ?? folder;
            if (awake.FollowsWork)
                _ = _work.RunAsync(server.OpenCode, home, new(log.Write), ct);

            // The first registration already has the folders, so that no listing takes the machine for one without projects.
            var hasFolders = running.NextChange;
            var publishing = PublishFoldersAsync(home, record.Name, running, report, ct);
            await await Task.WhenAny(hasFolders, publishing);
            await Task.WhenAll(
                RegisterAsync(running, ct), running.KeepFreshAsync(server, configuration, Settings.Timeouts.Rescan, ct), publishing);
        }
        catch (Exception error)
        {
            if (!ct.IsCancellationRequested)
                log.Write($"Registration stopped, and needs a restart of the launcher: {error}");
        }
    }

    private Task PublishFoldersAsync(string own, string name, InstanceDescription running, StatusReporter report, CancellationToken ct)
    {
        var names = new ProjectNames(request.State, name, request.Roots.Paths);
        var publisher = new FolderPublisher(server.OpenCode, own, request.Roots, names, Settings.OpenCodeFolder, log.Write)
        {
            ReleasesIdleFolders = request.Headless,
            Heard = _work.Hear,
        };
        return publisher.RunAsync(Publish, Settings.Timeouts.Rescan, ct);

        void Publish(FolderReport folders)
        {
            running.Update(folders);
            report.Counted(running.Folders?.Projects.Count ?? 0, running.Folders?.LeftOut ?? 0);
        }
    }

    private Registration Describe(LaunchRecord launch, Credentials? credentials) => new(launch.Name, launch.LocalPort)
    {
        Hostname = Environment.MachineName,
        LocalPort = launch.LocalPort,
        Cwd = launch.Folder,
        LaunchId = launch.Id,
        LauncherVersion = Release.Version,
        Username = credentials?.Username is Credentials.DefaultUsername ? null : credentials?.Username,
        LaunchAgent = request.Arguments.Agent,
        LaunchModel = request.Arguments.Model,
    };

    /// <returns>Null only if <paramref name="unless"/> came true first.</returns>
    private async Task<Identity?> IdentifyAsync(Func<bool> unless, CancellationToken ct)
    {
        for (var failures = 1; ; failures++)
        {
            var identity = await server.IdentifyAsync(ct);
            if (identity is not null || unless())
                return identity;
            if (failures == 3 && server.ConfigurationFault is null)
                log.Write($"Not registered yet, because OpenCode does not say which folder it is in: {server.Problem}");
            await Task.Delay(failures < 3 ? AtFirst : Later, ct);
        }
    }

    /// <summary>Whoever is away from this machine must learn why it does not work.</summary>
    private async Task<Identity?> RegisterFaultUntilMendedAsync(
        Registration description, Credentials? credentials, Func<InstanceDescription, CancellationToken, Task> register, CancellationToken ct)
    {
        var fault = $"{server.ConfigurationFault}.";
        log.Write(fault);
        using var responder = FaultResponder.Start(fault);
        using var mended = CancellationTokenSource.CreateLinkedTokenSource(ct);

        // No OpenCode has this fingerprint, so none that took the port over could be mistaken for this one.
        var registered = register(new(description with { Port = responder.Port, Fingerprint = "none" }, credentials?.Password), mended.Token);
        try
        {
            return await IdentifyAsync(unless: () => false, ct);
        }
        finally
        {
            await mended.CancelAsync();
            await registered.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
