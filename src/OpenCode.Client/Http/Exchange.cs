using System.Diagnostics;
using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace OpenCode.Client.Http;

/// <summary>One request and its reply, waited for as its <see cref="Pace"/> says, with every way that it can fail turned into a fault.</summary>
internal sealed class Exchange(Link link, Route route, CancellationToken cancellation) : IDisposable
{
    private readonly CancellationTokenSource _deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
    private readonly long _began = Stopwatch.GetTimestamp();
    private HttpResponseMessage? _response;

    public CancellationToken Token => _deadline.Token;

    /// <summary>As the reply's headers give it.</summary>
    public long? Length => Response.Content.Headers.ContentLength;

    /// <summary>Of the reply so far, after it was unpacked and before it was clipped.</summary>
    public long BytesRead { get; private set; }

    /// <summary>Called while more than a megabyte of the reply has been read.</summary>
    public Action? ProvesLarge { get; set; }

    /// <summary>How long its own connection may be silent, however awake the machine is.</summary>
    private TimeSpan Patience => route.Pace switch
    {
        Pace.Quick when !link.IsPatient => link.Liveness.Patience,
        Pace.Stream when !link.IsPatient => Limits.StreamSilence,
        _ => Timeout.InfiniteTimeSpan,
    };

    private bool EndsIfMachineSleeps => !link.IsPatient && route.Pace is Pace.Quick or Pace.Slow or Pace.Loading;

    private string Lateness =>
        $"OpenCode has not answered {route.Name} in {Stopwatch.GetElapsedTime(_began).TotalSeconds:0} s. "
        + $"It may be waiting for {route.WaitsFor}";

    private HttpResponseMessage Response => _response ?? throw new InvalidOperationException("Nothing was sent yet.");

    public string? Header(string name) =>
        Response.Headers.TryGetValues(name, out var values) ? values.FirstOrDefault() : null;

    public Task SendAsync(RequestParts parts) => GuardAsync(async () =>
    {
        _response = await TransmitAsync(parts);
        _deadline.CancelAfter(Patience);
        if (parts.IsSocket ? _response.StatusCode != HttpStatusCode.SwitchingProtocols : !_response.IsSuccessStatusCode)
            throw await ExplainStatusAsync();
        if (_response.Content.Headers.ContentType?.MediaType == "text/html")
            throw OpenCodeException.NotOpenCode("answers with an HTML page");
        return true;
    });

    public Task<T> ReadAsync<T>(JsonTypeInfo<T> type) => GuardAsync(async () =>
    {
        var json = await ReadWholeAsync();
        return JsonSerializer.Deserialize(json.Span, type) ?? throw new JsonException();
    });

    /// <param name="talk">Gets the socket, and what to call whenever something has arrived on it.</param>
    public Task<T> TalkAsync<T>(Func<WebSocket, Action, Task<T>> talk) => GuardAsync(async () =>
    {
        var connection = await Response.Content.ReadAsStreamAsync(Token);
        using var socket = WebSocket.CreateFromStream(connection, new WebSocketCreationOptions());
        return await talk(socket, link.Liveness.Heard);
    });

    /// <summary>Reads the reply to its end, so that the connection can be used again.</summary>
    public Task DiscardAsync() => GuardAsync(ReadWholeAsync);

    public async Task<ClippedJsonStream> OpenBodyAsync(TimeSpan longest)
    {
        var opened = Stopwatch.GetTimestamp();
        return new Body(await OpenContentAsync(), route.IsBulky, count =>
        {
            BytesRead += count;
            if (BytesRead > Limits.Megabyte)
                ProvesLarge?.Invoke();
            if (Stopwatch.GetElapsedTime(opened) - TimeSpan.FromSeconds(BytesRead / Limits.SlowestBytesPerSecond) > longest)
                throw new OpenCodeException(Fault.TooLarge, $"its reply had not ended after {longest.TotalSeconds:0} s");
            link.Liveness.Heard();
            _deadline.CancelAfter(Patience);
        });
    }

    public async Task<T> GuardAsync<T>(Func<Task<T>> step)
    {
        try
        {
            var work = step();
            if (EndsIfMachineSleeps && !await link.Liveness.WaitWhileAwakeAsync(work))
                await _deadline.CancelAsync();
            return await work;
        }
        catch (Exception failure) when (failure is HttpRequestException or IOException or JsonException or InvalidDataException
            or SocketException or WebSocketException or OperationCanceledException or ObjectDisposedException)
        {
            if (cancellation.IsCancellationRequested)
                throw new UnansweredException(Lateness, cancellation);
            if (!_deadline.IsCancellationRequested)
                throw Explain(failure);
            link.DropConnections();
            if (link.Liveness.IsAwake)
                throw new OpenCodeException(Fault.Late, UnansweredException.Explain(new UnansweredException(Lateness, cancellation)));
            throw link.Silent(route.Pace == Pace.Stream ? Limits.StreamSilence : link.Liveness.Patience);
        }
    }

    public void Dispose()
    {
        _response?.Dispose();
        _deadline.Dispose();
    }

    private static OpenCodeException Explain(Exception failure) => failure switch
    {
        HttpRequestException { InnerException: SocketException { SocketErrorCode: SocketError.ConnectionRefused } } =>
            new(Fault.Refused, "its port refuses connections, so its tunnel or OpenCode is down", failure) { NeverSent = true },
        HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } =>
            new(Fault.Unreachable, $"TLS failed, so check its certificate: {failure.GetBaseException().Message}", failure) { NeverSent = true },
        HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError } =>
            new(Fault.Unreachable, $"no connection could be made: {(failure.InnerException ?? failure).Message}", failure) { NeverSent = true },
        HttpRequestException { HttpRequestError: HttpRequestError.InvalidResponse or HttpRequestError.ConfigurationLimitExceeded } =>
            OpenCodeException.NotOpenCode("does not answer in HTTP", failure),
        JsonException or InvalidDataException =>
            OpenCodeException.NotOpenCode($"answers with malformed or unexpected JSON, or JSON nested deeper than {Limits.JsonDepth}", failure),
        _ => new(Fault.Unreachable, "the connection broke before it had answered", failure),
    };

    /// <summary>For a request whose answer nobody will read, so that its connection is let go.</summary>
    private static void Abandon(Task<HttpResponseMessage> request) =>
        request.ContinueWith(ended => ended.Result.Dispose(), default, TaskContinuationOptions.OnlyOnRanToCompletion, TaskScheduler.Default);

    private Task<HttpResponseMessage> TransmitAsync(RequestParts parts)
    {
        if (route.Pace == Pace.Loading)
            return TransmitWithoutHangingUpAsync(parts);
        if (route.Pace == Pace.Quick && route.Method == HttpMethod.Get)
            return TransmitAgainIfLateAsync(parts);
        _deadline.CancelAfter(Patience);
        return link.TransmitAsync(route, parts, onNewConnection: false, Token);
    }

    private async Task<HttpResponseMessage> TransmitWithoutHangingUpAsync(RequestParts parts)
    {
        var request = link.TransmitAsync(route, parts, onNewConnection: false, CancellationToken.None);
        try
        {
            return await request.WaitAsync(Token);
        }
        catch (OperationCanceledException)
        {
            Abandon(request);
            throw;
        }
    }

    /// <summary>A dead connection cannot be told from a folder that is loading, so the first stays open beside a new one.</summary>
    private async Task<HttpResponseMessage> TransmitAgainIfLateAsync(RequestParts parts)
    {
        using var answered = CancellationTokenSource.CreateLinkedTokenSource(Token);
        var first = link.TransmitAsync(route, parts, onNewConnection: false, answered.Token);
        if (await first.EndsWithinAsync(Patience, cancellation: CancellationToken.None) || !link.Liveness.IsAwake)
            return await first;

        var second = link.TransmitAsync(route, parts, onNewConnection: true, answered.Token);
        var quicker = await Task.WhenAny(first, second);
        await answered.CancelAsync();
        Abandon(quicker == first ? second : first);
        if (quicker == second)
            link.DropConnections();
        return await quicker;
    }

    private async Task<OpenCodeException> ExplainStatusAsync() => (int)Response.StatusCode switch
    {
        401 or 403 => new(Fault.Unauthorized, link.HasCredentials
            ? $"it rejected the password (HTTP {(int)Response.StatusCode})"
            : $"it needs a password (HTTP {(int)Response.StatusCode})"),
        < 400 => OpenCodeException.NotOpenCode("answers with a redirect, which is never followed"),
        499 => new(Fault.Rejected, "it was interrupted while loading and has not recovered (HTTP 499); restart it")
        {
            FailedToLoad = true,
        },
        503 => new(Fault.Unreachable, $"it is starting, stopping or unavailable (HTTP 503{Because(await ReadErrorAsync())})")
        {
            IsUnavailable = true,
        },
        var status and (502 or 504 or >= 520) => new(Fault.Unreachable, $"a proxy in front of it cannot reach it (HTTP {status})"),
        var status => ExplainError(status, await ReadErrorAsync()),
    };

    private static OpenCodeException ExplainError(int status, ErrorWire? error) => error?.ConfigurationFault is { } fault
        ? new(Fault.Misconfigured, fault)
        : new(status == 404 ? Fault.NotFound : Fault.Rejected, $"it answered HTTP {status}{Because(error)}") { IsServerError = status == 500 };

    private static string Because(ErrorWire? error) => error?.Reason is { } reason ? $": {reason}" : "";

    private async Task<Stream> OpenContentAsync()
    {
        var sent = await Response.Content.ReadAsStreamAsync(Token);
        var isCompressed = Response.Content.Headers.ContentEncoding.Contains("gzip", StringComparer.OrdinalIgnoreCase);
        return isCompressed ? new GZipStream(sent, CompressionMode.Decompress) : sent;
    }

    // The serializer's own buffers are pooled, so those of one huge reply would be held for good.
    private async Task<ReadOnlyMemory<byte>> ReadWholeAsync()
    {
        using var whole = new MemoryStream();
        await using var body = await OpenBodyAsync(Limits.WholeReply);
        await body.CopyToAsync(whole, 16 * 1024, Token);
        return whole.GetBuffer().AsMemory(0, (int)whole.Length);
    }

    private async Task<ErrorWire?> ReadErrorAsync()
    {
        try
        {
            return JsonSerializer.Deserialize((await ReadWholeAsync()).Span, SharedJson.Default.ErrorWire);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private sealed class Body(Stream source, Func<string, bool>? isBulky, Action<int> heard)
        : ClippedJsonStream(source, Limits.StringBytes, isBulky)
    {
        protected override async ValueTask<int> ReadSourceAsync(Memory<byte> buffer, CancellationToken cancellation)
        {
            var read = await base.ReadSourceAsync(buffer, cancellation);
            heard(read);
            return read;
        }
    }
}
