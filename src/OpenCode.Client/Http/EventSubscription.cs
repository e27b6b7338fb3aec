using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace OpenCode.Client.Http;

internal sealed class EventSubscription(Exchange exchange, SseItemParser<TurnEvent?> translate) : IEventSubscription
{
    public async IAsyncEnumerable<TurnEvent> ReadAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        var body = await exchange.GuardAsync(() => exchange.OpenBodyAsync(TimeSpan.MaxValue));
        await using var items = SseParser.Create(body, TranslateOrSkip).EnumerateAsync(exchange.Token).GetAsyncEnumerator(cancellation);
        while (await exchange.GuardAsync(() => items.MoveNextAsync().AsTask()))
        {
            body.StartDocument();
            if (items.Current.Data is { } turnEvent)
                yield return turnEvent;
        }

        throw new OpenCodeException(Fault.Unreachable, "its event stream ended");
    }

    public void Dispose() => exchange.Dispose();

    private TurnEvent? TranslateOrSkip(string name, ReadOnlySpan<byte> data)
    {
        try
        {
            return translate(name, data);
        }
        catch (JsonException)
        {
            // An unknown event may use a known field's name for something else.
            return null;
        }
    }
}
