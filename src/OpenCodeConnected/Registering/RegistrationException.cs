namespace OpenCodeConnected.Registering;

/// <summary>What ended an attempt, as far as it bears on the next one.</summary>
internal enum FailureKind
{
    /// <summary>The link closed or could not be made. That often passes in moments.</summary>
    Unreachable,

    /// <summary>The link stopped answering, so the relay probably still holds its port.</summary>
    Silent,

    PortRefused,

    /// <summary>ssh gave up over a forward from the user's own configuration.</summary>
    OtherForwardFailed,

    /// <summary>Someone has to change something first.</summary>
    Refused,

    Exposed,
}

/// <param name="message">The cause, and then its cure.</param>
internal sealed class RegistrationException(FailureKind kind, string message) : Exception(message.Trim())
{
    public FailureKind Kind => kind;

    public static RegistrationException Unwritable(string folder, string detail) => new(
        FailureKind.Refused, $"Cannot write to the registry folder {folder}. Make it writable for this account, or set RELAY_REGISTRY_DIR to another. {detail}");
}
