using System.Text;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.Primitives;
using OpenCodeRelayGateway.Http;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>A query or a form, read by OAuth's rules: an empty value is none, and no name may come twice.</summary>
internal sealed class Parameters(string? encoded)
{
    private readonly Dictionary<string, StringValues> _values = QueryHelpers.ParseQuery(encoded);

    public static async Task<Parameters> ReadFormAsync(HttpContext http)
    {
        const string Form = "application/x-www-form-urlencoded";
        if (http.Request.ContentType?.StartsWith(Form, StringComparison.OrdinalIgnoreCase) != true)
            throw new Refusal("invalid_request", $"The body must be {Form}.");
        return new(Encoding.UTF8.GetString(await Strangers.ReadBodyAsync(http)));
    }

    public string? Optional(string name) => _values.GetValueOrDefault(name) switch
    {
        [] or [""] => null,
        [var value] => value,
        _ => throw new Refusal("invalid_request", $"{name} is given more than once."),
    };

    public string Required(string name) => Optional(name) ?? throw new Refusal("invalid_request", $"{name} is missing.");

    /// <summary>Older clients name no resource. There is only one, so their tokens are bound to it all the same.</summary>
    public void CheckResource(PublicUrl url)
    {
        if (_values.GetValueOrDefault("resource").Any(resource => resource is { Length: > 0 } && !url.IsNamedBy(resource)))
            throw new Refusal("invalid_target", $"This gateway signs in only for {url.Mcp}. Give your chat app that address.");
    }
}
