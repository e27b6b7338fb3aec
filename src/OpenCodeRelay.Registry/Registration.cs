namespace OpenCodeRelay.Registry;

/// <summary>What <c>{name}.json</c> says about one instance. It holds no secret.</summary>
/// <param name="Port">On the loopback of the machine that holds the registry folder.</param>
public sealed record Registration(string Name, int Port)
{
    public string? Hostname { get; init; }

    public int? LocalPort { get; init; }

    public string? Cwd { get; init; }

    public DateTimeOffset? ConnectedAt { get; init; }

    /// <summary>Random for each launch and kept across reconnects, so that a tunnel that returns can be recognised.</summary>
    public string? LaunchId { get; init; }

    /// <summary>How OpenCode identified itself to the launcher. Whatever answers on the port must identify the same way.</summary>
    public string? Fingerprint { get; init; }

    /// <summary>With the fingerprint and <see cref="Cwd"/>, it lets a new process ask its questions while it checks who answers.</summary>
    public string? OpenCodeVersion { get; init; }

    /// <summary>Null from the launchers of 0.1.0, which give only a <see cref="LaunchId"/>.</summary>
    public string? LauncherVersion { get; init; }

    /// <summary>The user name that goes with the key file's password, where it is not OpenCode's default.</summary>
    public string? Username { get; init; }

    /// <summary>The launch's <c>--agent</c>, for the sessions that a chat starts.</summary>
    public string? LaunchAgent { get; init; }

    /// <summary>The launch's <c>--model</c>, likewise.</summary>
    public string? LaunchModel { get; init; }

    /// <summary>A sentence about something on that machine that a person should mend.</summary>
    public string? LaunchWarning { get; init; }

    /// <summary>Null from a launcher that tells nothing of folders.</summary>
    public FolderReport? Folders { get; init; }
}
