using OpenCodeConnected.Hosting;
using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.Registering;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected;

/// <summary>Runs OpenCode, and keeps it registered for as long as it runs.</summary>
internal sealed class Launch(LaunchRequest request, string program, Signals signals)
{
    private readonly OpenCodeArguments _arguments = request.Arguments;
    private readonly KnownVersion _version = new(program, request.State);
    private bool _answered;

    public static async Task<int> RunAsync(Invocation invocation, Settings settings, StateFolder state)
    {
        var program = Installation.Find(settings.OpenCodeBin, Environment.GetEnvironmentVariable("PATH"), UserFolders.Home);
        using var signals = new Signals();
        if (invocation.Headless || !OpenCodeArguments.AreAnotherCommand(invocation.ForOpenCode))
            return await new Launch(new(invocation, settings, state), program, signals).RunAsync();

        signals.LeaveKeyboardToChild = true;
        await using var child = new GuardedProcess(new Command(program, invocation.ForOpenCode));
        await Task.WhenAny(child.Exited, signals.StopRequested);
        return await child.StopAsync();
    }

    private async Task<int> RunAsync()
    {
        var remembered = _version.Remembered;
        var exitCode = await RunAsync(remembered ?? await _version.AskAsync(signals.StopRequested));

        // A version manager's shim stays the same file when the OpenCode behind it changes.
        var mayBeStale = remembered is not null && exitCode is > 0 and < 128 && !_answered && !signals.StopRequested.IsCompleted;
        if (!mayBeStale)
            return exitCode;
        var actual = await _version.AskAsync(signals.StopRequested);
        return actual == remembered ? exitCode : await RunAsync(actual);
    }

    private async Task<int> RunAsync(OpenCodeVersion version)
    {
        var service = new SharedService(program, request.Settings);
        if (request.MayUseService && version.Number.Major >= 2 && !service.IsDisabled)
            return await new ServiceLaunch(request, service, program, signals).RunAsync();

        var (headless, folder) = (request.Headless, request.Folder);
        var credentials = LaunchPlan.CredentialsFor(version, request.Protect, request.Settings);
        var log = new Log(request.State, credentials?.Password, echo: headless);
        using var port = LocalPort.Take(_arguments.Port, request.State);
        using var server = new LocalServer(port.Number, credentials);
        using var ending = new CancellationTokenSource();
        var registered = Task.CompletedTask;

        // Begun only after OpenCode has been spawned, so that none of it delays the TUI.
        Task Answering()
        {
            var answered = AnswersAsync(server, port, ending.Token);
            log.Write($"Started OpenCode {version} in {folder} on port {port.Number}.");
            registered = new Announcer(request, log, server).KeepAsync(port.Number, credentials, answered, ending.Token);
            return answered;
        }

        try
        {
            var plan = LaunchPlan.For(program, version, _arguments, headless, port.Number, credentials).ListeningOn(PossibleHostnames(folder));
            var exitCode = await RunningOpenCode.RunAsync(plan, headless, Answering, ending.Cancel, signals, log);
            log.Write($"OpenCode ended with exit code {exitCode}.");
            return exitCode;
        }
        finally
        {
            await ending.CancelAsync();
            await registered;
        }
    }

    // With mDNS on, OpenCode listens on 0.0.0.0 unless it is told otherwise.
    private IEnumerable<string> PossibleHostnames(string folder) =>
        _arguments.Hostname is { } given
            ? [given]
            : new ConfigurationFiles(request.Settings.OpenCodeFolder, folder).Hostnames().Append("0.0.0.0");

    private async Task AnswersAsync(LocalServer server, LocalPort port, CancellationToken ct)
    {
        await server.WaitUntilItAnswersAsync(ownsPort: port.WasUnused, ct);
        _answered = true;
        _version.Remember(OpenCodeVersion.OfRelease(server.Version!));
    }
}
