using OpenCode.Client;

namespace OpenCodeConnected.Hosting;

/// <summary>An OpenCode on this machine's loopback. Every question has a deadline, and a failure is a value.</summary>
internal sealed class LocalServer(int port, Credentials? credentials) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly Link _link = new(Address(port), credentials);
    private IOpenCode? _openCode;

    public string? Version => _openCode?.Version;

    /// <summary>Why the last question got no answer.</summary>
    public string? Problem { get; private set; }

    public static Uri Address(int port) => new($"http://127.0.0.1:{port}");

    public async Task WaitUntilItAnswersAsync(CancellationToken ct)
    {
        // A request made just as the port opens can hang, so deadlines start short; they grow for a slow machine's sake.
        for (var patience = TimeSpan.FromMilliseconds(500); ; patience = patience < Patience ? patience * 1.2 : patience)
        {
            for (var polls = 0; LocalPort.Refuses(port); polls++)
                await Task.Delay(polls < 500 ? 20 : 1000, ct);
            if (await AskAsync((openCode, _) => Task.FromResult(openCode), patience, ct) is not null)
                return;
            await Task.Delay(patience / 10, ct);
        }
    }

    public Task<Identity?> IdentifyAsync(CancellationToken ct) => AskAsync((openCode, token) => openCode.IdentifyAsync(token), ct);

    /// <summary>
    /// Has OpenCode load its providers for a caller that stays. If the first to ask is cut off meanwhile, as one
    /// behind a tunnel can be, 1.19 fails every prompt until it is restarted.
    /// </summary>
    public Task WarmUpAsync(CancellationToken ct) => AskAsync((openCode, token) => openCode.GetCatalogAsync(token), ct);

    public Task ToastAsync(string text, CancellationToken ct) => AskAsync((openCode, token) => openCode.ShowToastAsync(text, token), ct);

    public Task<T?> AskAsync<T>(Func<IOpenCode, CancellationToken, Task<T>> question, CancellationToken ct) => AskAsync(question, Patience, ct);

    public void Dispose() => _link.Dispose();

    private async Task<T?> AskAsync<T>(Func<IOpenCode, CancellationToken, Task<T>> question, TimeSpan patience, CancellationToken ct)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(ct);
        deadline.CancelAfter(patience);
        try
        {
            return await question(_openCode ??= await Dialects.DetectAsync(_link, deadline.Token), deadline.Token);
        }
        catch (Exception error) when (error is OpenCodeException or OperationCanceledException)
        {
            ct.ThrowIfCancellationRequested();
            Problem = error is OpenCodeException ? error.Message : $"no answer in {patience.TotalSeconds:0} s; it may be suspended or still starting";
            return default;
        }
    }
}
