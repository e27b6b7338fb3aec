using System.Collections;

namespace OpenCodeRelay.Common.Services;

/// <summary>Sorts this shell's variables into those that a service gets, and those that it may miss.</summary>
internal sealed class ServiceVariables
{
    private static readonly string[] ForEveryService =
    [
        "PATH", "SHELL", "LANG", "LC_ALL", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME",
        "DOTNET_ROOT", "SSL_CERT_FILE", "SSL_CERT_DIR",
    ];

    private static readonly string[] Proxies = ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"];

    public ServiceVariables(Service service)
    {
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            // A shell can set no other names.
            if (variable is not { Key: string name, Value: string { Length: > 0 } value } || !name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_'))
                continue;
            var isProxy = Proxies.Contains(name, StringComparer.OrdinalIgnoreCase);
            var mayHoldPassword = isProxy && value.Contains('@');
            if (mayHoldPassword)
                Missing.Add(name);
            else if (isProxy || ForEveryService.Contains(name) || service.Settings.Contains(name) || service.AlsoRecords(name))
                Recorded[name] = value;
            else if (service.MayMiss(name))
                Missing.Add(name);
        }
    }

    public SortedDictionary<string, string> Recorded { get; } = new(StringComparer.Ordinal);

    public SortedSet<string> Missing { get; } = new(StringComparer.Ordinal);
}
