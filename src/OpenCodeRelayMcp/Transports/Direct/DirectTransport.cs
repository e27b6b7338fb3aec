using Microsoft.Extensions.Logging;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Transports.Direct;

/// <summary><c>direct</c>: servers named by URL in <c>DIRECT_INSTANCES</c>.</summary>
internal sealed class DirectTransport(IReadOnlyList<Endpoint> endpoints) : ITransport
{
    private const string Variable = "DIRECT_INSTANCES";
    private const string Form =
        "use name=url, separated by commas, such as desk=http://desk:4096 or vm=https://user:password@vm.example";
    private const string Escaping = "in a password, percent-encode , @ / ? # and %";

    private readonly Task<Discovery> _discovery = Task.FromResult(new Discovery(endpoints, []));

    public static Func<ILoggerFactory, ITransport> Read(SettingsReader settings)
    {
        var entries = settings.List(Variable);
        if (entries.Length == 0)
            settings.Reject(Variable, $"is needed for the direct transport; {Form}.");

        var endpoints = new List<Endpoint>();
        foreach (var (index, entry) in entries.Index())
        {
            try
            {
                var endpoint = Parse(entry);
                if (endpoints.Exists(other => other.Name == endpoint.Name))
                    throw new FormatException("has the name of an earlier one; give each its own");
                endpoints.Add(endpoint);
            }
            catch (FormatException error)
            {
                // A bad entry is named by its position and not quoted, because any part of it may be part of a password.
                settings.Reject(Variable, $"entry {index + 1} {error.Message}.");
            }
        }
        return _ => new DirectTransport(endpoints);
    }

    public Task<Discovery> DiscoverAsync(CancellationToken cancellation) => _discovery;

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static Endpoint Parse(string entry)
    {
        if (entry.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var address] || name.Contains("://"))
            throw new FormatException($"has no name; {Form}");
        if (!Uri.TryCreate(address, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https") || url.Port == 0)
            throw new FormatException($"has no valid http or https URL; {Form}, and {Escaping}");
        // A bare slash in a password turns the user name into the host and the rest into a path, which would be shown.
        if (url.Query.Length > 0 || url.Fragment.Length > 0 || url.AbsolutePath.Contains('@'))
            throw new FormatException($"has ?, # or @ after the host; give the server's address alone, and {Escaping}");

        var baseUrl = new Uri(url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/') + "/");
        return new(name, "direct", baseUrl.AbsoluteUri, new DirectRoute(baseUrl)) { Hostname = baseUrl.Host, Credentials = CredentialsIn(url) };
    }

    private static Credentials? CredentialsIn(Uri url) => url.UserInfo.Split(':', 2) switch
    {
        [""] => null,
        [var user, { Length: > 0 } password] =>
            new(user.Length > 0 ? Uri.UnescapeDataString(user) : Credentials.DefaultUsername, Uri.UnescapeDataString(password)),
        _ => throw new FormatException("has a user but no password; write user:password@ before the host, or neither"),
    };
}
