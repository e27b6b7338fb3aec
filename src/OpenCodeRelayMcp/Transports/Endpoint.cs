using OpenCode.Client;

namespace OpenCodeRelayMcp.Transports;

/// <summary>One registered OpenCode server. Equal endpoints share a client, so a heartbeat must not change one.</summary>
/// <param name="Source">Where it was found, safe to show: <c>local</c>, <c>direct</c>, <c>tailscale</c> or a relay's address.</param>
/// <param name="Launch">Equal only for one and the same launch, on whatever port its tunnel comes back.</param>
internal sealed record Endpoint(string Name, string Source, string Launch, IRoute Route)
{
    public string? Hostname { get; init; }

    /// <summary>The directory that the registration claims; not always OpenCode's own spelling of it.</summary>
    public string? Directory { get; init; }

    public string? Fingerprint { get; init; }

    /// <summary>Of its OpenCode. A launcher that gives it also spells the directory as OpenCode does.</summary>
    public string? Version { get; init; }

    /// <summary>Null where no launcher of ours registered it.</summary>
    public string? LauncherVersion { get; init; }

    /// <summary>Equal for the launchers of one user on one machine. Null where the registration does not show it.</summary>
    public string? MachineMark { get; init; }

    /// <summary>Its OpenCode works for many folders, and may not have been started in this one.</summary>
    public bool ServesProjects { get; init; }

    /// <summary>For a project: the registered name of the launcher that serves it.</summary>
    public string? LauncherName { get; init; }

    /// <summary>What its launcher was started with, for new sessions.</summary>
    public string? LaunchAgent { get; init; }

    public string? LaunchModel { get; init; }

    /// <summary>Its launcher's sentence about something to mend on that machine.</summary>
    public string? Warning { get; init; }

    /// <summary>This instance's own, from its key file or URL.</summary>
    public Credentials? Credentials { get; init; }

    /// <summary>Why nothing may be sent here, if so: its relay is down, or a newer registration has its port.</summary>
    public string? Blocked { get; init; }
}

/// <summary>The way to one server. Two discoveries of one server give equal routes.</summary>
internal interface IRoute
{
    /// <summary>Holds no credentials.</summary>
    Uri BaseUrl { get; }

    /// <summary>What the transport knows that would explain a silence.</summary>
    string? WhySilent => null;

    /// <summary>Opens the byte stream that HTTP, or TLS for an https URL, runs over.</summary>
    /// <exception cref="System.Net.Sockets.SocketException">With <c>ConnectionRefused</c> only when the port itself refused.</exception>
    /// <exception cref="IOException">Any other failure; its message is shown to the user.</exception>
    ValueTask<Stream> ConnectAsync(CancellationToken cancellation);

    /// <summary>Told that the port refused a connection. Removes the registration if it is old enough.</summary>
    /// <returns>Whether the registration is gone now, whoever removed it.</returns>
    ValueTask<bool> PruneAsync(CancellationToken cancellation);
}
