using System.Text.Json.Nodes;

namespace Rig;

/// <summary>A browser with cookies of its own, at a small phone's size. Disposing it fails on any script error or breach of a content policy.</summary>
public sealed class Phone(Chromium browser, int tab) : Surface("page"), IAsyncDisposable
{
    public static async Task<Phone> StartAsync(Chromium browser) => new(browser, await browser.OpenTabAsync(320, 568, answer: null));

    /// <summary>In a new tab. The one before is closed.</summary>
    public Task OpenAsync(string url) => RunAsync("visit", new { url });

    public async Task SignInAsync(string code)
    {
        await TypeAsync("Code from", code);
        await TapAsync("Sign in");
    }

    /// <param name="method">Of Playwright's page, such as <c>reload</c>, <c>goBack</c> or <c>url</c>.</param>
    public Task<JsonNode?> DoAsync(string method, params object[] arguments) => RunAsync("page", new { method, arguments });

    /// <summary>Of what each of its frames has loaded, a line each.</summary>
    public async Task<string> FrameAddressesAsync() => (string)(await RunAsync("frames"))!;

    /// <summary>The next <c>send</c> fails as on a broken connection, either before or after it has reached the gateway.</summary>
    public Task BreakNextSendAsync(bool afterDelivery) => RunAsync("breakSend", new { afterDelivery });

    /// <summary>Its clock jumps, as when it is unlocked after a long time.</summary>
    public Task WakeAfterAsync(TimeSpan asleep) => RunAsync("wake", new { milliseconds = asleep.TotalMilliseconds });

    /// <summary>Returns once it has made a call that will neither be answered nor fail.</summary>
    public Task LoseNextCallAsync() => RunAsync("loseCalls");

    public async ValueTask DisposeAsync() => await browser.CloseTabAsync(tab);

    protected override Task<JsonNode?> RunAsync(string command, object? fields = null) => browser.RunAsync(command, tab, card: null, fields);
}
