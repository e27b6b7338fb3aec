using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Net.ServerSentEvents;
using System.Text;
using OpenCode.Client.Http;

namespace OpenCode.Client;

/// <summary>The pooled HTTP connections to one server. It follows no redirect and uses no proxy.</summary>
/// <param name="connect">Opens the byte stream, where that is not a plain socket to the URL's host.</param>
public sealed class Link(Uri baseUrl, Credentials? credentials, Func<CancellationToken, ValueTask<Stream>>? connect = null)
    : IDisposable
{
    /// <summary>As many as a call asks questions at once.</summary>
    private const int SparesAtFirst = 8;

    private readonly SpareConnections? _spares = connect is null ? null : new(connect);
    private readonly string _prefix = baseUrl.GetLeftPart(UriPartial.Path).TrimEnd('/');
    private readonly Lock _lock = new();
    private Credentials? _credentials = credentials;
    private HttpMessageInvoker? _pool;
    private bool _disposed;
    private bool _hasBeenUsed;
    private long _clockOffsetTicks;
    private long _lastHeard;

    /// <summary>Offered only to a server that asks for a password, when the link has none of its own.</summary>
    public Credentials? FallbackCredentials { get; init; }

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
    public DateTimeOffset RemoteNow => DateTimeOffset.UtcNow.AddTicks(Volatile.Read(ref _clockOffsetTicks));

    /// <summary>How long ago the server last sent anything.</summary>
    public TimeSpan Silence => Stopwatch.GetElapsedTime(Volatile.Read(ref _lastHeard));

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
        }

        _spares?.Drop();
    }

    internal Task<T> GetAsync<T>(Route<T> route, CancellationToken cancellation) =>
        CallAsync(route, [], null, cancellation);

    internal Task<T> GetAsync<T>(Route<T> route, object?[] arguments, CancellationToken cancellation) =>
        CallAsync(route, arguments, null, cancellation);

    internal async Task<T> CallAsync<T>(Route<T> route, object?[] arguments, object? body, CancellationToken cancellation)
    {
        using var exchange = await OpenAsync(route, arguments, body, cancellation);
        return await exchange.ReadAsync(route.TypedReply);
    }

    internal async Task SendAsync(Route route, object?[] arguments, object? body, CancellationToken cancellation)
    {
        using var exchange = await OpenAsync(route, arguments, body, cancellation);
        await exchange.DiscardAsync();
    }

    internal async Task<IEventSubscription> SubscribeAsync(
        Route route, SseItemParser<TurnEvent?> translate, CancellationToken cancellation)
    {
        var subscription = new EventSubscription(await OpenAsync(route, [], null, cancellation), translate);

        // A stream never gives its connection back, so open a spare for the next call.
        OpenSpares(1);
        return subscription;
    }

    internal async Task<Exchange> OpenAsync(Route route, object?[] arguments, object? body, CancellationToken cancellation)
    {
        var exchange = new Exchange(this, route, cancellation);
        try
        {
            await exchange.SendAsync(_prefix + route.Fill(arguments), body);
            return exchange;
        }
        catch
        {
            exchange.Dispose();
            throw;
        }
    }

    internal async Task<HttpResponseMessage> TransmitAsync(
        Route route, string url, object? body, CancellationToken cancellation)
    {
        var offered = _credentials;
        var request = new HttpRequestMessage(route.Method, url) { Content = route.Content(body) };
        if (!KeepsConnections)
            request.Headers.ConnectionClose = true;
        if (offered is not null)
        {
            var pair = Encoding.UTF8.GetBytes($"{offered.Username}:{offered.Password}");
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(pair));
        }


        var pool = Pool();
        if (!Interlocked.Exchange(ref _hasBeenUsed, true))
            OpenSpares(SparesAtFirst);
        var response = await pool.SendAsync(request, cancellation);
        Heard();
        NoteClock(response.Headers.Date);
        if (response.StatusCode != HttpStatusCode.Unauthorized || offered is not null || FallbackCredentials is null)
            return response;

        response.Dispose();
        _credentials = FallbackCredentials;
        return await TransmitAsync(route, url, body, cancellation);
    }

    internal void Heard() => Volatile.Write(ref _lastHeard, Stopwatch.GetTimestamp());

    private void OpenSpares(int count)
    {
        if (KeepsConnections)
            _spares?.Open(count);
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
            return _pool ??= new HttpMessageInvoker(new SocketsHttpHandler
            {
                AllowAutoRedirect = false,
                UseProxy = false,
                UseCookies = false,
                ActivityHeadersPropagator = null,
                AutomaticDecompression = DecompressionMethods.GZip,
                ConnectTimeout = Limits.SlowWork,
                PooledConnectionLifetime = KeepsConnections ? Timeout.InfiniteTimeSpan : TimeSpan.Zero,
                ResponseDrainTimeout = TimeSpan.Zero,
                ConnectCallback = _spares is null ? null : (_, cancellation) => _spares.TakeAsync(cancellation),
            });
        }
    }
}
