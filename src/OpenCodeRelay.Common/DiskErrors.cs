namespace OpenCodeRelay.Common;

public static class DiskErrors
{
    public static bool IsDiskTrouble(this Exception error) => error is IOException or UnauthorizedAccessException;

    /// <summary>Whether a file could not be opened because another has it locked: EWOULDBLOCK on Linux or macOS.</summary>
    public static bool IsLocked(this Exception error) => error is IOException { HResult: 11 or 35 };
}
