using OpenCode.Client;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Hosting;

/// <summary>
/// An OpenCode on this machine's loopback. A failure is a value. A question that gets no answer in time is left open:
/// OpenCode 1.19 loads things for the first request that needs them, and if that hangs up, it fails every later prompt.
/// </summary>
/// <param name="folder">The launcher's own, where OpenCode also works for others. Null leaves it to OpenCode.</param>
internal sealed class LocalServer(int port, Credentials? credentials, string? folder = null) : IDisposable
{
    private const int PollsBetweenSearches = 25;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>OpenCode also unloads when it quits, and must not be made to load again then.</summary>
    private static readonly TimeSpan BeforeReloading = TimeSpan.FromMilliseconds(300);

    private static readonly TimeSpan AfterFailure = TimeSpan.FromSeconds(10);

    private readonly Link _link = new(Address(port), credentials) { IsPatient = true };
    private IOpenCode? _openCode;
    private LoopbackListener? _bridge;

    public string? Version => _openCode?.Version;

    public IOpenCode OpenCode => _openCode ?? throw new InvalidOperationException("OpenCode has not answered yet.");

    /// <summary>Why the last question got no answer.</summary>
    public string? Problem { get; private set; }

    /// <summary>Set once OpenCode has said that it cannot load its configuration.</summary>
    public string? ConfigurationFault { get; private set; }

    public static LocalServer Of(LaunchRecord launch, Credentials? credentials) =>
        new(launch.LocalPort, credentials, launch.UsesService ? launch.Folder : null);

    public static Uri Address(int port) => new($"http://127.0.0.1:{port}");

    /// <param name="ownsPort">Whatever listens on the port is this OpenCode, on whichever address.</param>
    public async Task WaitUntilItAnswersAsync(bool ownsPort, CancellationToken ct)
    {
        // A request made just as the port opens can hang, so deadlines start short; they grow for a slow machine's sake.
        for (var patience = TimeSpan.FromMilliseconds(500); ; patience = patience < Patience ? patience * 1.2 : patience)
        {
            for (var polls = 1; LocalPort.Refuses(port); polls++)
            {
                var isSlow = polls > 500;
                if (ownsPort && (isSlow || polls % PollsBetweenSearches == 0))
                    _bridge ??= LoopbackBridge.TryOpen(port);
                await Task.Delay(isSlow ? 1000 : 20, ct);
            }
            if (await AskAsync((openCode, _) => Task.FromResult(openCode), patience, ct) is not null)
                return;
            await Task.Delay(patience / 10, ct);
        }
    }

    public Task<Identity?> IdentifyAsync(CancellationToken ct) =>
        AskAsync((openCode, token) => openCode.IdentifyAsync(token), ct);

    /// <summary>For asking again and again, where questions that are left open must not pile up.</summary>
    public Task<Identity?> IdentifyHoweverLongAsync(CancellationToken ct) =>
        AskAsync((openCode, token) => openCode.IdentifyAsync(token), Timeout.InfiniteTimeSpan, ct);

    /// <summary>Is the first to ask for what OpenCode loads, also after each reload, since a caller behind a tunnel can be cut off.</summary>
    public async Task KeepLoadedAsync(CancellationToken ct)
    {
        while (_openCode is { } openCode)
        {
            var began = TimeProvider.System.GetTimestamp();
            var catalog = Task.WhenAll(openCode.GetCatalogAsync(ct), openCode.ListCommandsAsync(ct));
            await openCode.UntilUnloadedAsync(ct).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var failedAtOnce = catalog.IsFaulted && TimeProvider.System.GetElapsedTime(began) < Patience;
            await Task.Delay(failedAtOnce ? AfterFailure : BeforeReloading, ct);
        }
    }

    public Task ToastAsync(string text, CancellationToken ct) =>
        AskAsync((openCode, token) => openCode.ShowToastAsync(text, token), ct);

    public Task<T?> AskAsync<T>(Func<IOpenCode, CancellationToken, Task<T>> question, CancellationToken ct) =>
        AskAsync(question, Patience, ct);

    public void Dispose()
    {
        _link.Dispose();
        _bridge?.Dispose();
    }

    private async Task<T?> AskAsync<T>(
        Func<IOpenCode, CancellationToken, Task<T>> question, TimeSpan patience, CancellationToken ct)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(ct);
        deadline.CancelAfter(patience);
        try
        {
            // Finding out the dialect makes OpenCode load nothing, so it is safe to hang up on.
            _openCode ??= (await Dialects.DetectAsync(_link, deadline.Token)).Within(FolderScope.Own with { Home = folder });
            return await question(_openCode, ct).WaitAsync(deadline.Token);
        }
        catch (OpenCodeException failure)
        {
            Problem = failure.Message;
            if (failure.Fault == Fault.Misconfigured)
                ConfigurationFault = failure.Message;
        }
        catch (OperationCanceledException) when (!ct.IsCancellationRequested)
        {
            Problem = $"no answer in {patience.TotalSeconds:0} s; it may be suspended or still starting";
        }
        ct.ThrowIfCancellationRequested();
        return default;
    }
}
