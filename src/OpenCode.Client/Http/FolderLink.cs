using System.Net.ServerSentEvents;

namespace OpenCode.Client.Http;

/// <summary>Makes requests on a link, all about one folder.</summary>
/// <param name="folder">Null for the server's own.</param>
internal sealed class FolderLink(Link link, string? folder)
{
    public DateTimeOffset RemoteNow => link.RemoteNow;

    public FolderLink In(string? other) => other is null ? this : new(link, other);

    public Task<T> GetAsync<T>(Route<T> route, CancellationToken cancellation) =>
        CallAsync(route, [], null, cancellation);

    public Task<T> GetAsync<T>(Route<T> route, object?[] arguments, CancellationToken cancellation) =>
        CallAsync(route, arguments, null, cancellation);

    public async Task<T> CallAsync<T>(Route<T> route, object?[] arguments, object? body, CancellationToken cancellation)
    {
        using var exchange = await OpenAsync(route, arguments, body, cancellation);
        return await exchange.ReadAsync(route.TypedReply);
    }

    public async Task SendAsync(Route route, object?[] arguments, object? body, CancellationToken cancellation)
    {
        using var exchange = await OpenAsync(route, arguments, body, cancellation);
        await exchange.DiscardAsync();
    }

    /// <param name="route">One with the method HEAD, which OpenCode 1 would pass on to its web app.</param>
    /// <returns>The length of the reply to a GET. Null if that would be refused.</returns>
    public async Task<long?> MeasureAsync(Route route, object?[] arguments, CancellationToken cancellation)
    {
        using var exchange = await OpenAsync(route, arguments, null, cancellation)
            .Unless(failure => failure.IsRefusal || failure.Fault == Fault.NotOpenCode);
        return exchange?.Length;
    }

    public async Task<IEventSubscription> SubscribeAsync(
        Route route, SseItemParser<TurnEvent?> translate, CancellationToken cancellation)
    {
        var subscription = new EventSubscription(await OpenAsync(route, [], null, cancellation), translate);

        // A stream never gives its connection back, so open a spare for the next call.
        link.OpenSpares(1);
        return subscription;
    }

    public async Task<Exchange> OpenSocketAsync(Route route, object?[] arguments, CancellationToken cancellation)
    {
        // A socket never gives its connection back either.
        link.OpenSpares(1);
        return await OpenAsync(route, new(route.Fill(arguments), folder, Body: null, IsSocket: true), cancellation);
    }

    public async Task<Exchange> OpenAsync(Route route, object?[] arguments, object? body, CancellationToken cancellation)
    {
        // A large body takes as long as the link needs for it.
        var json = route.Serialize(body);
        var paced = json is { IsLarge: true } ? route with { Pace = Pace.Unbounded } : route;
        return await OpenAsync(paced, new(route.Fill(arguments), folder, json), cancellation);
    }

    /// <summary>A question changes nothing, so one that OpenCode stumbled over is asked once more.</summary>
    private async Task<Exchange> OpenAsync(Route route, RequestParts parts, CancellationToken cancellation)
    {
        try
        {
            return await OpenOnceAsync(route, parts, cancellation);
        }
        catch (OpenCodeException failure) when (failure.IsServerError && route.Method == HttpMethod.Get && !route.FailsIfMissing)
        {
            link.AskingAgain?.Invoke($"{route.Name}: {failure.Message}");
            return await OpenOnceAsync(route, parts, cancellation);
        }
    }

    private async Task<Exchange> OpenOnceAsync(Route route, RequestParts parts, CancellationToken cancellation)
    {
        var exchange = new Exchange(link, route, cancellation);
        try
        {
            await exchange.SendAsync(parts);
            return exchange;
        }
        catch (Exception failure)
        {
            exchange.Dispose();
            var isIncomplete = parts.Body is { IsSurelyIncomplete: true };
            if (failure is OpenCodeException fault)
                fault.NeverSent |= isIncomplete;
            else if (failure is UnansweredException unanswered)
                unanswered.NeverSent = isIncomplete;
            throw;
        }
    }
}

/// <param name="Target">The path and query.</param>
/// <param name="IsSocket">Asks to turn the connection into a WebSocket.</param>
internal readonly record struct RequestParts(string Target, string? Folder, RequestBody? Body, bool IsSocket = false);
