using OpenCode.Client;

namespace OpenCodeRelayMcp.Wording;

internal static class Faults
{
    public const string CureForNoInstances =
        "Start opencode-connected on the machine that you want to reach. One that runs with RELAY_SSH_CMD is seen only from its relay.";

    public static string Explain(this OpenCodeException failure) => Explain(failure.Fault, failure.Message);

    /// <summary>The cause, and the next step where the cause does not hold it.</summary>
    public static string Explain(Fault fault, string reason) => reason.OneLine(1200).TrimEnd('.') + fault switch
    {
        Fault.Unauthorized => ". Set OPENCODE_SERVER_PASSWORD for this server, or run it as a user who may read the instance's key file.",
        Fault.NotOpenCode => ". Check its registration or URL, or restart its launcher.",
        _ => ".",
    };
}
