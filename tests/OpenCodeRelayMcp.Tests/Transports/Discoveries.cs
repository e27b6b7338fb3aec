using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Transports;

internal static class Discoveries
{
    public static async Task<Discovery> LookAsync(this ITransport transport)
    {
        var found = await transport.DiscoverAsync(default);
        Assert.DoesNotContain(" is down", found.Text());
        return found;
    }

    /// <summary>For a relay that was down, and is reconnected in the background.</summary>
    public static Task<Discovery> UntilUpAsync(this ITransport transport) =>
        transport.UntilAsync(found => !found.Text().Contains(" is down"), "the relay to be back");

    public static async Task<Endpoint> OnlyAsync(this ITransport transport) => Assert.Single((await transport.LookAsync()).Endpoints);

    public static Task<Discovery> UntilProblemAsync(this ITransport transport, string text) =>
        transport.UntilAsync(found => found.Text().Contains(text), $"a problem with \"{text}\"");

    public static async Task<Discovery> UntilAsync(this ITransport transport, Func<Discovery, bool> condition, string what)
    {
        Discovery found = null;
        await Wait.Until(async () => condition(found = await transport.DiscoverAsync(default)), what, details: () => found?.Text());
        return found;
    }

    public static string Text(this Discovery found) => string.Join('\n', found.Problems.Select(problem => problem.Text));

    public static Endpoint Named(this Discovery found, string name) => Assert.Single(found.Endpoints, endpoint => endpoint.Name == name);
}
