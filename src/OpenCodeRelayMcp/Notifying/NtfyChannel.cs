using System.Net;
using System.Net.Http.Headers;
using System.Text;
using OpenCodeRelayMcp.Watching;

namespace OpenCodeRelayMcp.Notifying;

/// <summary><c>NOTIFY_URL</c>: a POST in ntfy's form. The URL's path is never shown, since a topic's name is its password.</summary>
internal sealed class NtfyChannel(Uri url, AuthenticationHeaderValue? credentials) : IPushChannel
{
    private const string Variable = "NOTIFY_URL";

    /// <summary>ntfy turns a body of 4,096 bytes into an attachment, and Apple and Google carry less than that in all.</summary>
    private const int LongestBody = 2_500;

    private const int LongestTitle = 250;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    public string Name => $"{Variable} ({url.Authority})";

    public static NtfyChannel? Read(SettingsReader settings)
    {
        if (settings.Text(Variable) is not { } text)
            return null;

        // A bare slash in a password turns the user name into the host, and the rest into a path.
        var isUrl = Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https";
        if (!isUrl || url is not { Fragment: "" } || url.PathAndQuery.Contains('@', StringComparison.Ordinal))
        {
            settings.Reject(
                Variable,
                "is no http or https URL; use one such as https://ntfy.sh/your-topic, and in a password percent-encode @ / ? # and %.");
            return null;
        }

        // A token goes in place of the password, with no user name.
        var pair = url.UserInfo.Contains(':', StringComparison.Ordinal) ? url.UserInfo : $":{url.UserInfo}";
        var encoded = Convert.ToBase64String(Encoding.UTF8.GetBytes(Uri.UnescapeDataString(pair)));
        var bare = new Uri(url.GetComponents(UriComponents.HttpRequestUrl, UriFormat.UriEscaped));
        return new(bare, url.UserInfo.Length == 0 ? null : new("Basic", encoded));
    }

    public async Task<PushFailure?> SendAsync(Push push, CancellationToken cancellation)
    {
        // Pushes are rare, so no connection is kept. A redirect would take the credentials elsewhere.
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = !url.IsLoopback };
        using var http = new HttpClient(handler) { Timeout = Patience };
        using var request = ToRequest(push);
        try
        {
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
            return response.IsSuccessStatusCode ? null : Explain(response);
        }
        catch (HttpRequestException failure)
        {
            return new($"it cannot be reached ({failure.HttpRequestError}); check the address and the network");
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return new($"it did not answer within {Patience.TotalSeconds:0} s");
        }
    }

    private static PushFailure Explain(HttpResponseMessage response)
    {
        var status = (int)response.StatusCode;
        var asked = response.Headers.RetryAfter;
        return response.StatusCode switch
        {
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden =>
                new($"it answered HTTP {status}; check the user and password, or the token, in the URL", IsWorthRetrying: false),
            HttpStatusCode.TooManyRequests or HttpStatusCode.RequestTimeout or >= HttpStatusCode.InternalServerError =>
                new($"it answered HTTP {status}")
                {
                    RetryAfter = asked?.Delta ?? asked?.Date - (response.Headers.Date ?? DateTimeOffset.UtcNow),
                },
            _ => new($"it answered HTTP {status}; check that the URL is a topic's, with no redirect", IsWorthRetrying: false),
        };
    }

    /// <summary>Anything but plain ASCII goes as an encoded word of RFC 2047, which ntfy decodes.</summary>
    private static string AsHeader(string text)
    {
        var isPlain = text.All(letter => letter is >= ' ' and <= '~') && !text.Contains("=?", StringComparison.Ordinal);
        return isPlain ? text : $"=?UTF-8?B?{Convert.ToBase64String(Encoding.UTF8.GetBytes(text))}?=";
    }

    private static string Within(string text, int mostBytes)
    {
        var bytes = 0;
        return string.Concat(text.EnumerateRunes().TakeWhile(rune => (bytes += rune.Utf8SequenceLength) <= mostBytes));
    }

    private HttpRequestMessage ToRequest(Push push)
    {
        var (priority, tag) = push.Kind switch
        {
            AlertKind.Waiting => ("4", "raising_hand"),
            AlertKind.Failed => ("4", "x"),
            AlertKind.Stalled => ("4", "hourglass"),
            AlertKind.LinkLost => ("3", "electric_plug"),
            _ => ("3", "white_check_mark"),
        };
        var request = new HttpRequestMessage(HttpMethod.Post, url) { Content = new StringContent(Within(push.Body, LongestBody)) };
        request.Headers.Authorization = credentials;
        request.Headers.Add("Title", AsHeader(Within(push.Title, LongestTitle)));
        request.Headers.TryAddWithoutValidation("Priority", priority);
        request.Headers.Add("Tags", tag);
        if (push.Link is { } link)
            request.Headers.Add("Click", link);

        // Recent ntfy servers show pushes with the same sequence id as one, and older ones ignore it.
        request.Headers.Add("X-Sequence-ID", push.Id);
        return request;
    }
}
