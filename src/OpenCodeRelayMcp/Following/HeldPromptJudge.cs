using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Following;

/// <summary>
/// Judges a steered or queued prompt that OpenCode has accepted and has not stored. What is held and what is stored
/// are read at slightly different moments, so an end must be seen twice.
/// </summary>
internal sealed class HeldPromptJudge
{
    private static readonly TimeSpan ToConfirm = TimeSpan.FromSeconds(1.5);

    private (bool IsHeld, TimeSpan Since)? _stalled;

    public void StartOver() => _stalled = null;

    public Verdict? Judge(bool isHeld, Work work, Look look, TimeSpan answered)
    {
        if (isHeld && work.IsBusy)
        {
            StartOver();
            return work.Requests.Count > 0 ? new(OutcomeKind.Waiting) : null;
        }

        if (_stalled is not { } stalled || stalled.IsHeld != isHeld)
        {
            _stalled = (isHeld, answered);
            return null;
        }

        return look.At - stalled.Since < ToConfirm ? null : new(OutcomeKind.Aborted) { WasWithdrawn = !isHeld };
    }
}
