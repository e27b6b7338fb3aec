namespace OpenCode.Client;

public enum Fault
{
    /// <summary>Nothing listens on the port.</summary>
    Refused,

    /// <summary>The connection could not be made, or broke.</summary>
    Unreachable,

    /// <summary>Connected, but its machine answers nothing at all.</summary>
    Silent,

    /// <summary>Its machine answers, but this answer did not come in time. It may have been lost with its connection.</summary>
    Late,
    Unauthorized,
    NotOpenCode,

    /// <summary>OpenCode answers, but not the one that was expected.</summary>
    WrongInstance,
    TooLarge,
    NotFound,

    /// <summary>OpenCode cannot load one of its configuration files, and turns every request down.</summary>
    Misconfigured,

    /// <summary>OpenCode understood the request and turned it down.</summary>
    Rejected,
}

/// <param name="message">A clause that can follow an instance's name and a colon. It holds no secret.</param>
public sealed class OpenCodeException(Fault fault, string message, Exception? cause = null) : Exception(message, cause)
{
    public Fault Fault { get; } = fault;

    /// <summary>True only when it is certain that the end of the request never left this machine.</summary>
    public bool NeverSent { get; set; }

    /// <summary>OpenCode was interrupted while it loaded this folder, and fails there until it loads the folder again.</summary>
    public bool FailedToLoad { get; init; }

    /// <summary>It answered HTTP 503, as it does while it starts or stops, and when one of its services fails.</summary>
    public bool IsUnavailable { get; init; }

    /// <summary>It answered HTTP 500, so the same request may well succeed next time.</summary>
    public bool IsServerError { get; init; }

    /// <summary>OpenCode answered with an error.</summary>
    public bool IsRefusal => Fault is Fault.NotFound or Fault.Rejected;

    /// <summary>OpenCode cannot work in the folder that was asked about, which says nothing of its other folders.</summary>
    public bool IsFolderFault => IsRefusal || Fault == Fault.Misconfigured;

    public bool IsLinkFault => Fault is Fault.Refused or Fault.Unreachable or Fault.Silent or Fault.Late;

    internal static OpenCodeException NotOpenCode(string behaviour, Exception? cause = null) =>
        new(Fault.NotOpenCode, $"what answers there is not a working OpenCode: it {behaviour}", cause);
}
