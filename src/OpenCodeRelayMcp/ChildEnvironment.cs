using System.Diagnostics;

namespace OpenCodeRelayMcp;

internal static class ChildEnvironment
{
    private static readonly string[] ServersSecrets = ["OPENCODE_SERVER_PASSWORD", "DIRECT_INSTANCES"];

    public static void RemoveSecrets(ProcessStartInfo start) => Array.ForEach(ServersSecrets, secret => start.Environment.Remove(secret));
}
