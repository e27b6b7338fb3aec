namespace OpenCodeRelayGateway.SigningIn;

/// <summary>What a browser that has signed in to the page holds.</summary>
internal sealed class BrowserCookie(Callers callers, PublicUrl url)
{
    private bool IsSecure => url.Origin.StartsWith("https:", StringComparison.Ordinal);

    /// <summary>The prefix keeps a neighbouring subdomain from setting it. Browsers keep no ports apart, so the name does.</summary>
    private string Name => $"{(IsSecure ? "__Host-" : "")}sign-in-{new Uri(url.Origin).Port}";

    /// <summary>Lax, so that a link in a push opens signed in.</summary>
    private CookieOptions Options => new() { HttpOnly = true, SameSite = SameSiteMode.Lax, Secure = IsSecure, Path = "/", MaxAge = Limits.AccessToken };

    /// <summary>Enough to be given the page, which holds no data and does nothing by being opened.</summary>
    public Caller? CallerOf(HttpRequest request) => request.Cookies[Name] is { } secret ? callers.Identify(secret, isCookie: true) : null;

    /// <summary>A browser also sends the cookie for another port or subdomain of the site, so only the origin proves who asks.</summary>
    public Caller? CallerFromOurPage(HttpRequest request) => request.Headers.Origin == url.Origin ? CallerOf(request) : null;

    public void Set(HttpResponse response, string secret) => response.Cookies.Append(Name, secret, Options);

    public void Clear(HttpResponse response) => response.Cookies.Delete(Name, new(Options) { MaxAge = null });
}
