using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>
/// Which sessions an instance may work in. OpenCode finds any session of its machine by id, and would run one from
/// another folder in its own.
/// </summary>
internal static class SessionFolders
{
    public static bool BelongsTo(this OpenSession open, Instance instance) =>
        open.HasMovedAway || open.Session.Directory is null || open.Session.Directory == instance.Directory;

    public static void RequireBelongsTo(this OpenSession open, Instance instance)
    {
        if (open.BelongsTo(instance))
            return;
        throw new CallException(
            $"Session {open.Session.Id} belongs to {open.Session.Directory?.OneLine()}, "
            + $"not to the directory of {instance.Name}. Use the instance that runs there.");
    }
}
