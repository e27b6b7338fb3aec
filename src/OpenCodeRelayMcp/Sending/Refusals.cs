using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sending;

// The refusals whose next step is another call. They state the fact only, since a chat and the shell spell calls
// differently; RefusalText adds the step.

/// <param name="doing">Follows "is busy".</param>
internal sealed class SessionBusyException(Instance instance, string sessionId, string doing)
    : CallException($"Session {sessionId} on {instance.Name} is busy {doing}.")
{
    public Instance Instance => instance;

    public string SessionId => sessionId;

    public bool CanSteer { get; init; }

    public bool CanQueue { get; init; }
}

/// <summary>An instance has no agent, model or command of that name.</summary>
internal sealed class UnknownNameException(Instance instance, string message) : CallException(message)
{
    public Instance Instance => instance;
}

internal sealed class RequestNotPendingException(Instance instance, string requestId) : CallException(
    $"Request {SafeText.Quote(requestId.OneLine())} is not pending on {instance.Name}: "
    + "it was answered, its turn ended, or it belongs elsewhere.")
{
    public Instance Instance => instance;

    /// <summary>The sibling on which it is pending, if there is one.</summary>
    public Instance? PendingOn { get; init; }

    /// <summary>The ids of the requests that are pending on the instance.</summary>
    public IReadOnlyList<string> OtherRequests { get; init; } = [];
}
