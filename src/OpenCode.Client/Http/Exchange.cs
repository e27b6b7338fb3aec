using System.Diagnostics;
using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace OpenCode.Client.Http;

/// <summary>One request and its reply, under a deadline, with every way that it can fail turned into a fault.</summary>
internal sealed class Exchange(Link link, Route route, CancellationToken cancellation) : IDisposable
{
    private readonly CancellationTokenSource _deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
    private HttpResponseMessage? _response;

    public CancellationToken Token => _deadline.Token;

    private TimeSpan Patience => link.IsPatient ? Timeout.InfiniteTimeSpan : route.Patience;

    private HttpResponseMessage Response => _response ?? throw new InvalidOperationException("Nothing was sent yet.");

    /// <summary>No range fits an empty file.</summary>
    private bool IsEmptyFile => Response.StatusCode == HttpStatusCode.RequestedRangeNotSatisfiable;

    /// <summary>Of the reply as it is sent; null if it does not say.</summary>
    public long? Length => Response.Content.Headers.ContentLength;

    public string? Header(string name) =>
        Response.Headers.TryGetValues(name, out var values) ? values.FirstOrDefault() : null;

    public Task SendAsync(RequestParts parts) => GuardAsync(async () =>
    {
        _deadline.CancelAfter(Patience);
        _response = await link.TransmitAsync(route, parts, Token);
        if (!_response.IsSuccessStatusCode && !IsEmptyFile)
            throw await ExplainStatusAsync();
        if (parts.MostBytes is null && _response.Content.Headers.ContentType?.MediaType == "text/html")
            throw OpenCodeException.NotOpenCode("answers with an HTML page");
        return true;
    });

    public Task<T> ReadAsync<T>(JsonTypeInfo<T> type) => GuardAsync(async () =>
    {
        var json = await ReadWholeAsync();
        return JsonSerializer.Deserialize(json.Span, type) ?? throw new JsonException();
    });

    /// <summary>For a reply that is a file, not JSON.</summary>
    public Task<FileStart> ReadStartAsync(int most) => GuardAsync<FileStart>(async () =>
    {
        if (IsEmptyFile)
            return new(ReadOnlyMemory<byte>.Empty, Size: 0, IsWhole: true);
        await using var body = await OpenContentAsync();
        using var kept = new MemoryStream();
        var buffer = new byte[16 * 1024];
        while (kept.Length <= most && await body.ReadAsync(buffer, Token) is > 0 and var read)
        {
            kept.Write(buffer, 0, read);
            link.Heard();
            _deadline.CancelAfter(Patience);
        }

        var bytes = kept.GetBuffer().AsMemory(0, (int)Math.Min(kept.Length, most));
        var size = Response.Content.Headers.ContentRange?.Length ?? (kept.Length <= most ? kept.Length : Length);
        return new(bytes, size, IsWhole: size == bytes.Length);
    });

    /// <summary>Reads the reply to its end, so that the connection can be used again.</summary>
    public Task DiscardAsync() => GuardAsync(ReadWholeAsync);

    public async Task<ClippedJsonStream> OpenBodyAsync(TimeSpan longest)
    {
        var opened = Stopwatch.GetTimestamp();
        return new Body(await OpenContentAsync(), route.IsBulky, () =>
        {
            if (Stopwatch.GetElapsedTime(opened) > longest)
                throw new OpenCodeException(Fault.TooLarge, $"its reply had not ended after {longest.TotalSeconds:0} s");
            link.Heard();
            _deadline.CancelAfter(Patience);
        });
    }

    public async Task<T> GuardAsync<T>(Func<Task<T>> step)
    {
        try
        {
            return await step();
        }
        catch (Exception failure) when (failure is HttpRequestException or IOException or JsonException or InvalidDataException
            or OperationCanceledException or ObjectDisposedException)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!_deadline.IsCancellationRequested)
                throw Explain(failure);
            link.DropConnections();
            throw new OpenCodeException(Fault.Silent, $"it did not answer within {route.Patience.TotalSeconds:0} s; its machine may be asleep");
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
        : new(status == 404 ? Fault.NotFound : Fault.Rejected, $"it answered HTTP {status}{Because(error)}");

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

    private sealed class Body(Stream source, Func<string, bool>? isBulky, Action heard)
        : ClippedJsonStream(source, Limits.StringBytes, isBulky)
    {
        protected override async ValueTask<int> ReadSourceAsync(Memory<byte> buffer, CancellationToken cancellation)
        {
            var read = await base.ReadSourceAsync(buffer, cancellation);
            heard();
            return read;
        }
    }
}
