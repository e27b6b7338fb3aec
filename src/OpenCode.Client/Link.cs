using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using OpenCode.Client.Http;

namespace OpenCode.Client;

/// <summary>The pooled HTTP connections to one server. It follows no redirect and uses no proxy.</summary>
/// <param name="connect">Opens the byte stream, where that is not a plain socket to the URL's host.</param>
public sealed class Link(Uri baseUrl, Credentials? credentials, Func<CancellationToken, ValueTask<Stream>>? connect = null)
    : IDisposable
{
    public static readonly TimeSpan UsualPatience = TimeSpan.FromSeconds(10);

    private static readonly HttpRequestOptionsKey<CancellationToken> Abandoned = new(nameof(Abandoned));

    private readonly SpareConnections? _spares = connect is null ? null : new(connect);
    private readonly string _prefix = baseUrl.GetLeftPart(UriPartial.Path).TrimEnd('/');
    private readonly Lock _lock = new();
    private Credentials? _credentials = credentials;
    private HttpMessageInvoker? _pool;
    private CancellationTokenSource? _probing;
    private Liveness? _liveness;
    private bool _disposed;
    private long _clockOffsetTicks;
    private long _lastProbed;

    /// <summary>Offered only to a server that asks for a password, when the link has none of its own.</summary>
    public Credentials? FallbackCredentials { get; init; }

    /// <summary>How long its machine may answer nothing at all before it is taken to be asleep.</summary>
    public TimeSpan Patience { get; init; } = UsualPatience;

    /// <summary>Called while an answer is late, to look for a sign of life that does not come from OpenCode. It must not block.</summary>
    public Action? LookForOtherSigns { get; init; }

    /// <summary>Gives what else is known of a machine that answers nothing, if anything.</summary>
    public Func<string?>? WhySilent { get; init; }

    /// <summary>Told of each question that failed and is repeated, and why.</summary>
    public Action<string>? AskingAgain { get; init; }

    public Liveness Liveness => LazyInitializer.EnsureInitialized(ref _liveness, () => new(Patience, AskForSign));

    /// <summary>True waits out any silence, for a server on this machine whose link cannot be the cause.</summary>
    public bool IsPatient { get; init; }

    /// <summary>False closes each connection after its request, for fleets larger than the descriptor limit.</summary>
    public bool KeepsConnections
    {
        get;
        set
        {
            if (field == value)
                return;
            field = value;
            DropConnections();
        }
    } = true;

    /// <summary>The time by the server's clock, which is the one that its sessions and messages are stamped with.</summary>
    public DateTimeOffset RemoteNow => DateTimeOffset.UtcNow + ClockOffset;

    /// <summary>How far the server's clock is ahead of this machine's.</summary>
    public TimeSpan ClockOffset => new(Volatile.Read(ref _clockOffsetTicks));

    internal bool HasCredentials => _credentials is not null;

    public void Dispose()
    {
        lock (_lock)
            _disposed = true;
        DropConnections();
    }

    /// <summary>Closes idle connections. After one has gone silent, its neighbours are not to be trusted either.</summary>
    public void DropConnections()
    {
        lock (_lock)
        {
            _pool?.Dispose();
            _pool = null;
            _ = _probing?.CancelAsync();
            _probing = null;
        }

        _spares?.Drop();
    }

    /// <summary>For a first request, which is worth less patience than one to a machine that has answered.</summary>
    /// <param name="stop">Ends the work if no sign comes.</param>
    /// <exception cref="OpenCodeException">In that time the work did not end, and the machine gave no sign of life.</exception>
    public async Task RequireSignAsync(Task work, TimeSpan within, CancellationTokenSource stop)
    {
        if (await Liveness.WaitForSignAsync(work, within))
            return;
        await stop.CancelAsync();
        DropConnections();
        throw Silent(within);
    }

    /// <summary>Opens connections now for requests that will follow within seconds.</summary>
    public void OpenSpares(int count)
    {
        if (KeepsConnections)
            _spares?.Open(count);
    }

    internal OpenCodeException Silent(TimeSpan waited) =>
        new(Fault.Silent, $"it answered nothing for {waited.TotalSeconds:0.##} s; {WhySilent?.Invoke() ?? "its machine may be asleep"}");

    internal async Task<HttpResponseMessage> TransmitAsync(
        Route route, RequestParts parts, bool onNewConnection, CancellationToken cancellation)
    {
        var offered = _credentials;
        using var once = onNewConnection ? NewPool(connect) : null;
        var response = await (once ?? Pool()).SendAsync(Compose(route, parts, offered, cancellation), cancellation);
        Liveness.Heard();
        NoteClock(response.Headers.Date);
        if (response.StatusCode != HttpStatusCode.Unauthorized || offered is not null || FallbackCredentials is null)
            return response;

        response.Dispose();
        _credentials = FallbackCredentials;
        return await TransmitAsync(route, parts, onNewConnection, cancellation);
    }

    /// <summary>ClientWebSocket would make a request of its own, past this link's password, faults and signs of life.</summary>
    private static void AskForSocket(HttpRequestHeaders headers)
    {
        headers.Connection.Add("Upgrade");
        headers.Upgrade.Add(new("websocket"));
        headers.Add("Sec-WebSocket-Version", "13");
        headers.Add("Sec-WebSocket-Key", Convert.ToBase64String(Guid.NewGuid().ToByteArray()));
    }

    /// <summary>The pool goes on connecting for a request that was given up. In a large fleet on a busy machine, that uses up the descriptors.</summary>
    private static async ValueTask<Stream> OpenAsync(Func<CancellationToken, ValueTask<Stream>> open, HttpRequestMessage request, CancellationToken timeUp)
    {
        request.Options.TryGetValue(Abandoned, out var abandoned);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(abandoned, timeUp);
        return await open(either.Token);
    }

    private HttpRequestMessage Compose(Route route, RequestParts parts, Credentials? offered, CancellationToken abandoned)
    {
        var request = new HttpRequestMessage(route.Method, _prefix + parts.Target) { Content = parts.Body?.ToContent(ProbeAsync, Patience / 5) };

        // Every version decodes this header once. OpenCode 1 decodes its "directory" parameter twice.
        if (parts.Folder is { } folder)
            request.Headers.Add("x-opencode-directory", Uri.EscapeDataString(folder));
        if (route.Method != HttpMethod.Head)
            request.Headers.AcceptEncoding.Add(new("gzip"));
        if (parts.IsSocket)
            AskForSocket(request.Headers);
        else if (!KeepsConnections)
            request.Headers.ConnectionClose = true;
        if (!KeepsConnections)
            request.Options.Set(Abandoned, abandoned);
        if (offered is not null)
        {
            var pair = Encoding.UTF8.GetBytes($"{offered.Username}:{offered.Password}");
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(pair));
        }

        return request;
    }

    private void AskForSign()
    {
        LookForOtherSigns?.Invoke();
        lock (_lock)
        {
            if (_disposed || Stopwatch.GetElapsedTime(_lastProbed) < Patience / 5)
                return;
            _lastProbed = Stopwatch.GetTimestamp();
            var dropped = (_probing ??= new()).Token;
            _ = Task.Run(() => ProbeAsync(dropped));
        }
    }

    /// <summary>On a connection of its own: the pooled ones may be dead, and a launcher answers each new one with a heartbeat.</summary>
    private async Task ProbeAsync(CancellationToken dropped)
    {
        using var expiry = CancellationTokenSource.CreateLinkedTokenSource(dropped);
        expiry.CancelAfter(Patience);
        using var once = NewPool(connect);
        try
        {
            var request = Compose(Dialects.Probe, new(Dialects.Probe.Fill(), Folder: null, Body: null), _credentials, expiry.Token);
            using var response = await once.SendAsync(request, expiry.Token);

            // A server error may come from a proxy in front of a sleeping machine.
            if (response.StatusCode < HttpStatusCode.InternalServerError)
                Liveness.Heard();
        }
        catch (Exception failure) when (failure is HttpRequestException or IOException or OperationCanceledException)
        {
            // The silence goes on, and the request that waits reports it.
        }
    }

    private void NoteClock(DateTimeOffset? remote)
    {
        // The header has whole seconds and took time to arrive, so a small difference means nothing.
        if (remote - DateTimeOffset.UtcNow is { } offset && offset.Duration() < TimeSpan.FromDays(3650))
            Volatile.Write(ref _clockOffsetTicks, offset.Duration() < TimeSpan.FromSeconds(3) ? 0 : offset.Ticks);
    }

    private HttpMessageInvoker Pool()
    {
        lock (_lock)
        {
            if (_disposed)
                throw new OpenCodeException(Fault.Unreachable, "its registration changed or went away") { NeverSent = true };
            return _pool ??= NewPool(_spares is null ? null : _spares.TakeAsync);
        }
    }

    private HttpMessageInvoker NewPool(Func<CancellationToken, ValueTask<Stream>>? open) => new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseProxy = false,
        UseCookies = false,
        ActivityHeadersPropagator = null,
        ConnectTimeout = Limits.Connecting,
        PooledConnectionLifetime = KeepsConnections ? Timeout.InfiniteTimeSpan : TimeSpan.Zero,
        ResponseDrainTimeout = TimeSpan.Zero,
        ConnectCallback = open is null ? null : (context, timeUp) => OpenAsync(open, context.InitialRequestMessage, timeUp),
    });
}
