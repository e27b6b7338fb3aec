namespace OpenCodeConnected.Tests.Support;

/// <summary>A real sshd behind a link that can be broken.</summary>
internal sealed record Relay(Sshd Sshd, FaultProxy Link) : IDisposable
{
    public string Command => Sshd.SshCommandThrough(Link.Port);

    public static async Task<Relay> StartAsync(Machine? laptop = null, params string[] config)
    {
        var sshd = await Sshd.StartAsync(config);
        var relay = new Relay(sshd, new FaultProxy(sshd.Port));
        laptop?.Settings["RELAY_SSH_CMD"] = relay.Command;
        return relay;
    }

    public void Dispose()
    {
        Link.Dispose();
        Sshd.Dispose();
    }
}
