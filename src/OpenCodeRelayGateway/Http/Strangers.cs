using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http.Features;

namespace OpenCodeRelayGateway.Http;

/// <summary>
/// Bounds the connections that carry no signed-in call. When there are too many, the one that has waited longest is closed.
/// Refusing the newest would let slow senders keep everyone else out.
/// </summary>
internal sealed class Strangers
{
    private readonly Lock _lock = new();
    private readonly LinkedList<ConnectionContext> _oldestFirst = [];

    /// <summary>Kestrel has already limited its size.</summary>
    public static async Task<byte[]> ReadBodyAsync(HttpContext http)
    {
        using var timeUp = new CancellationTokenSource(Limits.Sending);
        using var body = new MemoryStream();
        try
        {
            await http.Request.Body.CopyToAsync(body, timeUp.Token);
            return body.ToArray();
        }
        catch (OperationCanceledException) when (timeUp.IsCancellationRequested)
        {
            http.Response.Headers.Connection = "close";
            throw new Refusal("invalid_request", $"The body took over {Limits.Sending.TotalSeconds} s to arrive.", StatusCodes.Status408RequestTimeout);
        }
    }

    public async Task HoldAsync(ConnectionContext connection, ConnectionDelegate serve)
    {
        var place = new LinkedListNode<ConnectionContext>(connection);
        connection.Features.Set(place);
        MoveToBack(place);
        try
        {
            await serve(connection);
        }
        finally
        {
            Remove(place);
        }
    }

    /// <summary>Counts the request's connection as the newest.</summary>
    public void Renew(HttpContext http) => MoveToBack(PlaceOf(http));

    /// <summary>Until the next <see cref="Renew"/>, its connection is never closed to make room.</summary>
    public void Exempt(HttpContext http) => Remove(PlaceOf(http));

    private static LinkedListNode<ConnectionContext> PlaceOf(HttpContext http) => http.Features.GetRequiredFeature<LinkedListNode<ConnectionContext>>();

    private void MoveToBack(LinkedListNode<ConnectionContext> place)
    {
        lock (_lock)
        {
            Remove(place);
            _oldestFirst.AddLast(place);
            if (_oldestFirst is not { Count: > Limits.StrangersConnections, First: { } oldest })
                return;
            _oldestFirst.Remove(oldest);
            oldest.Value.Abort();
        }
    }

    private void Remove(LinkedListNode<ConnectionContext> place)
    {
        lock (_lock)
            place.List?.Remove(place);
    }
}
