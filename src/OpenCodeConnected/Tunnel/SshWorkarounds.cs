using OpenCodeConnected.Registering;

namespace OpenCodeConnected.Tunnel;

/// <summary>How the next login departs from the user's ssh configuration, after the last one failed.</summary>
/// <param name="JumpShell">The path of <c>jump-shell.sh</c>, where it can be run.</param>
internal sealed record SshWorkarounds(string? JumpShell = null)
{
    /// <summary>Log in to jump hosts afresh, since the user's ControlMaster may sit on a dead link.</summary>
    public bool AvoidsMasters { get; init; }

    /// <summary>Carry on when a forward of the user's own fails. Ours must then be seen to succeed.</summary>
    public bool ToleratesOtherForwards { get; init; }

    public SshWorkarounds After(FailureKind kind) => kind switch
    {
        FailureKind.Silent or FailureKind.Unreachable => this with { AvoidsMasters = true },

        // A jump host that asks for a second factor can be passed only through the master, so a refusal tries the other way.
        FailureKind.Refused => this with { AvoidsMasters = !AvoidsMasters },
        FailureKind.OtherForwardFailed => this with { ToleratesOtherForwards = true },
        _ => this,
    };
}
