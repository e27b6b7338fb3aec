namespace OpenCodeRelayGateway.SigningIn;

/// <summary>Signs a browser in to the page with a code from <c>pair</c>, and out again.</summary>
internal sealed class BrowserSignIn(Issuer issuer, BrowserCookie cookie, PublicUrl url)
{
    public const string SignOutPath = "/sign-out";

    /// <summary>The first that a browser's description holds, to tell its line in <c>sign-ins</c> from another's.</summary>
    private static readonly string[] Devices = ["iPhone", "iPad", "Android", "Mac", "Windows", "Linux"];

    public async Task SignInAsync(HttpContext http)
    {
        var typed = (await Parameters.ReadFormAsync(http)).Optional(SignInPage.Field) ?? "";
        var device = Array.Find(Devices, name => $"{http.Request.Headers.UserAgent}".Contains(name, StringComparison.Ordinal));
        if (issuer.AdmitBrowser(typed, device is null ? "the page" : $"the page, on {device}") is not { } secret)
        {
            await SignInPage.AskBrowserAsync(http, url, wasWrong: true);
            return;
        }

        cookie.Set(http.Response, secret);
        ReturnToPage(http);
    }

    public Task SignOutAsync(HttpContext http)
    {
        if (cookie.CallerFromOurPage(http.Request) is { } caller)
        {
            issuer.End(caller.Id);
            cookie.Clear(http.Response);
        }

        ReturnToPage(http);
        return Task.CompletedTask;
    }

    /// <summary>The browser itself keeps the fragment that it came with, so no request can name where to go.</summary>
    private void ReturnToPage(HttpContext http)
    {
        http.Response.StatusCode = StatusCodes.Status303SeeOther;
        http.Response.Headers.Location = $"{url.Origin}/";
    }
}
