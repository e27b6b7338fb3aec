using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelayGateway.Children;

/// <summary>Which server is run, and with what settings.</summary>
internal static class ServerCommand
{
    public static Command For(PublicUrl url)
    {
        // Chat apps ask for progress and still give up after a minute.
        Dictionary<string, string?> defaults = new() { ["GATEWAY_URL"] = url.Origin, ["SEND_TIMEOUT_MS"] = "50000", ["CARDS"] = "true" };
        return new(Find(), []) { Detached = true, Variables = defaults.Where(variable => Product.Variable(variable.Key) is null).ToDictionary() };
    }

    private static string Find()
    {
        var chosen = Product.Variable("RELAY_MCP_BIN");
        var found = Executables.Find(chosen ?? Product.Server, [Path.GetDirectoryName(Environment.ProcessPath) ?? "/", .. Executables.SearchPath], UserFolders.Home);
        return found.FirstOrDefault() ?? throw new UserError(chosen is null
            ? $"{Product.Server} is neither beside the gateway nor on PATH. Install it, or set RELAY_MCP_BIN to it."
            : $"RELAY_MCP_BIN is \"{chosen}\", which is not a program that can be run. Correct it, or unset it.");
    }
}
