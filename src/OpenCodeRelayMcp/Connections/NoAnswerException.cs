using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Connections;

/// <summary>A call could wait no longer for an instance.</summary>
/// <param name="reason">A clause that can follow the instance's name and a colon.</param>
internal abstract class NoAnswerException(string message, string reason) : CallException(message)
{
    public string Reason => reason;

    public Verdict Verdict => new(this is LinkLostException ? OutcomeKind.LinkLost : OutcomeKind.Failed, reason);
}

/// <summary>It stayed out of reach.</summary>
internal sealed class LinkLostException(Instance instance, string reason)
    : NoAnswerException($"{instance.Name} is unreachable: {reason}.", reason);

/// <summary>Its machine was awake to the end.</summary>
internal sealed class TooSlowException(Instance instance, string reason)
    : NoAnswerException($"{instance.Name} is slow: {reason}.", reason);
