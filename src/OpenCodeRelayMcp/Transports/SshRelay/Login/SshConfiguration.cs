using System.ComponentModel;
using System.Globalization;
using System.Text.RegularExpressions;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>What the user's ssh configuration says of one alias. <c>ssh -G</c> works that out, and prints a line for each setting.</summary>
internal sealed partial class SshConfiguration(SshAddress alias, SshSettings settings, string printed)
{
    private readonly ILookup<string, string> _values = printed.Split('\n', StringSplitOptions.TrimEntries)
        .Select(line => line.Split(' ', 2))
        .Where(words => words.Length == 2)
        .ToLookup(words => words[0], words => words[1], StringComparer.OrdinalIgnoreCase);

    /// <summary>The alias is more than another name for itself.</summary>
    public bool LeadsElsewhere => !Host.Equals(alias.Host, StringComparison.OrdinalIgnoreCase) || Proxy is not null;

    private string Host => Value("hostname") ?? alias.Host;

    private string User => Value("user") ?? Environment.UserName;

    private string Port => Value("port") ?? $"{SshAddress.DefaultPort}";

    private string? Proxy => Array.Find(["ProxyJump", "ProxyCommand"], keyword => Value(keyword) is not null);

    /// <returns>Null where there is no ssh to ask, or it fails.</returns>
    public static async Task<SshConfiguration?> TryReadAsync(
        SshAddress alias, SshSettings settings, CancellationToken cancellation)
    {
        try
        {
            return await ReadAsync(alias, settings, cancellation);
        }
        catch (LoginRefusedException)
        {
            return null;
        }
    }

    public static async Task<SshConfiguration> ReadAsync(
        SshAddress alias, SshSettings settings, CancellationToken cancellation)
    {
        string[] user = alias.User is null ? [] : ["-l", alias.User];
        string[] port = alias.Port is null ? [] : ["-p", $"{alias.Port}"];

        // Many clients pass on no PATH.
        var folders = (settings.Variable("PATH") ?? "").Split(':', StringSplitOptions.RemoveEmptyEntries).Append("/usr/bin");
        var program = folders.Select(folder => Path.Join(folder, "ssh")).FirstOrDefault(File.Exists) ?? "ssh";
        try
        {
            return await ChildProgram.ReadAsync(new(program, ["-G", .. user, .. port, "--", alias.Host]), cancellation) switch
            {
                (0, var printed, _) => new(alias, settings, printed),
                var (_, _, error) => throw new LoginRefusedException($"ssh -G {alias.Host} failed ({error}). Mend your ssh configuration"),
                null => throw new LoginRefusedException(
                    $"ssh -G {alias.Host} did not end within {ChildProgram.Patience.TotalSeconds} s. Check the Match lines of your ssh configuration"),
            };
        }
        catch (Win32Exception)
        {
            throw new LoginRefusedException($"an alias needs the ssh program, which cannot be run here. Install it, or name {alias.Host} as user@host");
        }
    }

    public LoginTarget ToTarget()
    {
        if (Proxy is { } keyword)
        {
            throw new LoginRefusedException(
                $"your ssh configuration reaches {alias.Host} through a {keyword}, which ssh-relay cannot use. "
                + "Run the server on the relay, or forward a port to the relay's sshd and name that");
        }

        // To ignore this would be to accept a host key that ssh refuses.
        if (Value("revokedhostkeys") is not null)
            throw new LoginRefusedException($"your ssh configuration has RevokedHostKeys for {alias.Host}, which ssh-relay cannot read. Name the relay as user@host");

        return new(User, Host.ToLowerInvariant(), int.Parse(Port, CultureInfo.InvariantCulture), Paths("identityfile"), AgentSocket(), KnownHostsFiles())
        {
            OnlyKeyFiles = Value("identitiesonly") == "yes",
            CertificateFiles = Paths("certificatefile"),
            HostKeyAlias = Value("hostkeyalias")?.ToLowerInvariant(),
        };
    }

    [GeneratedRegex(@"%.|\$\{(\w+)\}")]
    private static partial Regex Placeholder();

    private string? Value(string keyword) => _values[keyword].FirstOrDefault() is { } value and not "none" ? value : null;

    private List<string> Paths(string keyword) => [.. _values[keyword].Where(path => path != "none").Select(Expand)];

    private string? AgentSocket() => _values["identityagent"].FirstOrDefault() switch
    {
        null or "SSH_AUTH_SOCK" => settings.AgentSocket,
        "none" => null,
        ['$', not '{', ..] variable => settings.Variable(variable[1..]),
        var path => Expand(path),
    };

    private List<string> KnownHostsFiles()
    {
        // ssh prints the files on one line with no quotes, so a space parts two only where a new path begins.
        var lines = _values["userknownhostsfile"].Concat(_values["globalknownhostsfile"]);
        var files = lines.SelectMany(line => line
            .Replace(" /", "\n/", StringComparison.Ordinal)
            .Replace(" ~", "\n~", StringComparison.Ordinal)
            .Split('\n'));
        var usable = files.Where(file => file is not ("none" or "/dev/null")).Select(Expand).ToList();
        return usable.Count > 0 ? usable : [Path.Join(settings.Home, ".ssh", "known_hosts")];
    }

    /// <summary>ssh prints some paths with their placeholders still in them.</summary>
    private string Expand(string path) => UserPaths.Expand(Placeholder().Replace(path, Fill), settings.Home);

    private string Fill(Match placeholder) => placeholder.Value switch
    {
        "%%" => "%",
        "%d" => settings.Home,
        "%h" => Host,
        "%k" => Value("hostkeyalias") ?? alias.Host,
        "%n" => alias.Host,
        "%p" => Port,
        "%r" => User,
        "%u" => Environment.UserName,
        "%L" => Environment.MachineName,
        ['$', ..] => settings.Variable(placeholder.Groups[1].Value) ?? "",
        var other => other,
    };
}
