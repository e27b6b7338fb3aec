using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Connections;

/// <summary>An instance stayed out of reach for longer than the call could wait.</summary>
/// <param name="reason">A clause that can follow the instance's name and a colon.</param>
internal sealed class LinkLostException(Instance instance, string reason)
    : CallException($"{instance.Name} is unreachable: {reason}.")
{
    public string Reason => reason;
}
