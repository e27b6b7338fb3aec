using Renci.SshNet.Messages.Connection;

namespace OpenCodeRelayMcp.Transports.SshRelay.Channels;

/// <summary>RFC 4254, section 6.1.</summary>
internal sealed class CommandChannel : ChannelOpenInfo
{
    public override string ChannelType => "session";
}

/// <summary>RFC 4254, section 6.5.</summary>
internal sealed class ExecRequest : RequestInfo
{
    private readonly string _command;

    public ExecRequest(string command) => (_command, WantReply) = (command, true);

    public override string RequestName => "exec";

    protected override void SaveData()
    {
        base.SaveData();
        Write(_command);
    }
}

/// <summary>RFC 4254, section 7.2.</summary>
internal sealed class ForwardChannel(string host, int port) : ChannelOpenInfo
{
    public override string ChannelType => "direct-tcpip";

    protected override void SaveData()
    {
        Write(host);
        Write((uint)port);
        // The originator, which sshd only logs. There is no local socket to name.
        Write("127.0.0.1");
        Write(0u);
    }
}
