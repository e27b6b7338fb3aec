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
    private readonly SpareConnections? _spares = connect is null ? null : new(connect);
    private readonly string _prefix = baseUrl.GetLeftPart(UriPartial.Path).TrimEnd('/');
    private readonly Lock _lock = new();
    private Credentials? _credentials = credentials;
    private HttpMessageInvoker? _pool;
    private bool _disposed;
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
    public DateTimeOffset RemoteNow => DateTimeOffset.UtcNow + ClockOffset;

    /// <summary>How far the server's clock is ahead of this machine's.</summary>
    public TimeSpan ClockOffset => new(Volatile.Read(ref _clockOffsetTicks));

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

    /// <summary>Opens connections now for requests that will follow within seconds.</summary>
    public void OpenSpares(int count)
    {
        if (KeepsConnections)
            _spares?.Open(count);
    }

    internal async Task<HttpResponseMessage> TransmitAsync(Route route, RequestParts parts, CancellationToken cancellation)
    {
        var offered = _credentials;
        var request = new HttpRequestMessage(route.Method, _prefix + parts.Target) { Content = route.Content(parts.Body) };

        // Every version decodes this header once. OpenCode 1 decodes its "directory" parameter twice.
        if (parts.Folder is { } folder)
            request.Headers.Add("x-opencode-directory", Uri.EscapeDataString(folder));
        if (parts.MostBytes is { } most)
            request.Headers.Range = new(0, most - 1);

        // OpenCode 1.19 would compress a whole file before sending its first byte, and the file's size would be lost.
        if (parts.MostBytes is null)
            request.Headers.AcceptEncoding.Add(new("gzip"));
        if (!KeepsConnections)
            request.Headers.ConnectionClose = true;
        if (offered is not null)
        {
            var pair = Encoding.UTF8.GetBytes($"{offered.Username}:{offered.Password}");
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(pair));
        }

        var response = await Pool().SendAsync(request, cancellation);
        Heard();
        NoteClock(response.Headers.Date);
        if (response.StatusCode != HttpStatusCode.Unauthorized || offered is not null || FallbackCredentials is null)
            return response;

        response.Dispose();
        _credentials = FallbackCredentials;
        return await TransmitAsync(route, parts, cancellation);
    }

    internal void Heard() => Volatile.Write(ref _lastHeard, Stopwatch.GetTimestamp());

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
                ConnectTimeout = Limits.SlowWork,
                PooledConnectionLifetime = KeepsConnections ? Timeout.InfiniteTimeSpan : TimeSpan.Zero,
                ResponseDrainTimeout = TimeSpan.Zero,
                ConnectCallback = _spares is null ? null : (_, cancellation) => _spares.TakeAsync(cancellation),
            });
        }
    }
}
