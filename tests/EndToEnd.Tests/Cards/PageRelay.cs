using System.Collections.Concurrent;
using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Cards;

/// <summary>The whole way to the page: Caddy, a gateway that pushes, and a tunnel to a machine with a folder of projects.</summary>
public sealed class PageRelay : IDisposable
{
    public const string OddName = "50% off & #1 <b>日本";

    private Caddy _caddy;

    public Away Away { get; private set; }

    public GatewayProcess Gateway { get; private set; }

    public PushReceiver Pushes { get; } = new();

    public string Url => _caddy.Url;

    public static async Task<PageRelay> StartAsync(string version)
    {
        var relay = new PageRelay();
        relay.Away = await Away.StartAsync(version, machine => Array.ForEach(["blog", "shop", "notes", "sketches", OddName], project => machine.AddRepository(project)));
        relay.Gateway = new(Patience.ForSigns.With(new Variables
        {
            ["RELAY_REGISTRY_DIR"] = relay.Away.Registry.Path,
            ["APPROVALS"] = "person",
            ["NOTIFY_URL"] = relay.Pushes.Url,
            ["NOTIFY_AFTER_MS"] = "0",

            // Whoever turns cards off, because they do not paint, needs the page all the more.
            ["CARDS"] = OpenCodeBinaries.IsV2(version) ? "true" : "false",
        }));
        relay._caddy = await Caddy.StartAsync(relay.Gateway.Port);
        relay.Gateway.Url = relay.Url;
        await relay.Gateway.RestartAsync();
        return relay;
    }

    public void Dispose()
    {
        foreach (var part in new IDisposable[] { _caddy, Gateway, Away, Pushes })
            part?.Dispose();
    }
}

/// <summary>One Chromium, and one relay for each version, which the tests of the page take turns on.</summary>
public sealed class PageRelays : IDisposable
{
    private readonly ConcurrentDictionary<string, Task<PageRelay>> _byVersion = new();

    public Chromium Browser { get; } = new();

    public Task<PageRelay> OfAsync(string version) => _byVersion.GetOrAdd(version, PageRelay.StartAsync);

    /// <summary>A new browser, signed in on its way to an address.</summary>
    public async Task<(PageRelay, Phone)> SignInAsync(string version, string fragment = "")
    {
        var (relay, phone) = (await OfAsync(version), await Phone.StartAsync(Browser));
        await phone.OpenAsync($"{relay.Url}/{fragment}");
        await phone.SignInAsync(await relay.Gateway.PairAsync());
        return (relay, phone);
    }

    public void Dispose()
    {
        Browser.Dispose();
        foreach (var started in _byVersion.Values.Where(starting => starting.IsCompletedSuccessfully))
            started.Result.Dispose();
    }
}
