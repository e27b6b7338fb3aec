namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>A failure that trying again at once will not cure. The message follows a colon, and gives the cure.</summary>
internal sealed class LoginRefusedException(string message) : IOException(message);
