using System.Text.Json;
using System.Text.Json.Serialization;
using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.State;

namespace OpenCodeConnected.Hosting;

/// <summary>What OpenCode 2's background service writes down about itself.</summary>
internal sealed record ServiceAddress(Uri Url, int Pid, string? Password = null)
{
    /// <summary>A service that listens on every address gives that as its own.</summary>
    [JsonIgnore]
    public string Host => Url.IdnHost switch
    {
        "0.0.0.0" => "127.0.0.1",
        "::" => "::1",
        var host => host,
    };

    [JsonIgnore]
    public bool IsAlive => Pid > 0 && Libc.kill(Pid, 0) == 0;

    /// <returns>Null unless the process that wrote the file is alive: its port could be anyone's by now.</returns>
    public static ServiceAddress? Read(string file)
    {
        try
        {
            var text = StateFolder.Try(() => File.ReadAllText(file));
            var address = text is null ? null : JsonSerializer.Deserialize(text, StateJson.Default.ServiceAddress);
            return address is { Url.IsAbsoluteUri: true, IsAlive: true } ? address : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    // A record would otherwise print the password.
    public override string ToString() => Url.OriginalString;
}

/// <summary>The service's settings, as <c>opencode service set</c> saves them.</summary>
internal sealed record ServiceSettings(bool Disabled = false);
