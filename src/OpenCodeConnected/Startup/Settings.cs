using System.Text;
using OpenCode.Client;
using OpenCodeConnected.Awake;
using OpenCodeConnected.Tunnel;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Startup;

/// <param name="Ssh">None means that the registry is on this machine.</param>
/// <param name="Password">The user's own, from the environment.</param>
internal sealed record Settings(
    SshCommand? Ssh, string RegistryFolder, string? InstanceName, string? OpenCodeBin, string Username, string? Password, string StateFolder)
{
    /// <summary>Where OpenCode keeps its global configuration.</summary>
    public string OpenCodeFolder { get; init; } = "";

    /// <summary>Where OpenCode 2's background service says how it is reached.</summary>
    public string OpenCodeStateFolder { get; init; } = "";

    public Timeouts Timeouts { get; init; } = Timeouts.Default;

    public KeepAwake KeepAwake { get; init; }

    /// <summary>Leaves room for a suffix such as "-2".</summary>
    public const int MaxNameLength = RegistrationFormat.MaxNameLength - 8;

    public static async Task<Settings> ReadAsync(Func<string, string?> variable)
    {
        string? Text(string name) => variable(name)?.Trim() is { Length: > 0 } value ? value : null;

        var ssh = Text("RELAY_SSH_CMD") is { } command ? new SshCommand(command) : null;
        var folder = Text("RELAY_REGISTRY_DIR") ?? RegistryNames.DefaultFolder;
        var name = Text("INSTANCE_NAME");
        var password = variable("OPENCODE_SERVER_PASSWORD") is { Length: > 0 } secret ? secret : null;

        List<string> errors = [];
        var timeouts = Timeouts.Read(Text, errors);
        var keepAwake = ReadKeepAwake(Text("KEEP_AWAKE"), errors);
        if (ssh is not null && !await ssh.IsWellFormedAsync())
            errors.Add("RELAY_SSH_CMD is not one shell command; check its quotes. An example: ssh -i '/my keys/relay' user@relay");
        if (folder.Any(char.IsControl))
            errors.Add("RELAY_REGISTRY_DIR holds a control character; use a plain path.");
        if (name?.Length > MaxNameLength)
            errors.Add($"INSTANCE_NAME has {name.Length} characters; use at most {MaxNameLength}.");
        if (password is not null && (password.AsSpan().ContainsAny('\r', '\n') || Encoding.UTF8.GetByteCount(password) >= KeyFormat.MaxBytes))
            errors.Add($"OPENCODE_SERVER_PASSWORD must be one line of less than {KeyFormat.MaxBytes} bytes.");
        if (errors.Count > 0)
            throw new UserError(string.Join('\n', errors));

        var state = UserFolders.State(Text("XDG_STATE_HOME"));
        return new(
            ssh, folder, name, Text("OPENCODE_BIN"), Text("OPENCODE_SERVER_USERNAME") ?? Credentials.DefaultUsername, password,
            Path.Combine(state, "opencode-connected"))
        {
            OpenCodeFolder = Path.Combine(UserFolders.Configuration(Text("XDG_CONFIG_HOME")), "opencode"),
            OpenCodeStateFolder = Path.Combine(state, "opencode"),
            Timeouts = timeouts,
            KeepAwake = keepAwake,
        };
    }

    /// <param name="servesProjects">Its projects' names then start with this one, which is kept short.</param>
    public string NameFor(string folder, bool servesProjects = false)
    {
        var byDefault = servesProjects ? Environment.MachineName : $"{Environment.MachineName}-{Path.GetFileName(folder)}";
        return (InstanceName ?? byDefault).Trim();
    }

    // A record would otherwise print the password.
    public override string ToString() => nameof(Settings);

    private static KeepAwake ReadKeepAwake(string? text, List<string> errors)
    {
        foreach (var choice in Enum.GetValues<KeepAwake>())
        {
            if (choice.ToString().Equals(text, StringComparison.OrdinalIgnoreCase))
                return choice;
        }

        if (text is not null)
            errors.Add($"KEEP_AWAKE is \"{text}\"; use working, always or never.");
        return KeepAwake.Working;
    }
}
