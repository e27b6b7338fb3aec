namespace OpenCodeRelay.Common;

/// <summary>Ends the program with a message that names the cause and the next step.</summary>
public sealed class UserError(string message, int exitCode = UserError.BadInput) : Exception(message)
{
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int CannotRun = 126;
    public const int NotFound = 127;

    public int ExitCode => exitCode;
}
