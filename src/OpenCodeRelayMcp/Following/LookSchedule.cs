using OpenCode.Client;

namespace OpenCodeRelayMcp.Following;

/// <summary>When to read a turn's stored state next. Events make that prompt; the slow poll makes it certain.</summary>
internal sealed class LookSchedule
{
    private static readonly TimeSpan Brisk = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan WhileQuiet = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan WhileStreaming = TimeSpan.FromSeconds(10);

    private readonly Backoff _quietSpells = new(Brisk * 2, WhileQuiet);
    private readonly Backoff _rechecks = new(TimeSpan.FromMilliseconds(20), Brisk * 2);
    private TimeSpan _lastLook;
    private TimeSpan _lastEvent;
    private TimeSpan _quietSpell = Brisk;
    private TimeSpan _wanted = TimeSpan.MaxValue;

    public TimeSpan Due
    {
        get
        {
            var afterQuietSpell = Durations.Max(_lastLook, _lastEvent) + _quietSpell;
            var poll = Durations.Min(afterQuietSpell, _lastLook + WhileStreaming);
            return Durations.Min(_wanted, poll);
        }
    }

    public void LookNow() => _wanted = TimeSpan.Zero;

    /// <summary>For hints that may concern another session, of which a busy instance has many.</summary>
    public void LookSoon() => _wanted = Durations.Min(_wanted, _lastLook + Brisk);

    public void Heard(TimeSpan now)
    {
        _lastEvent = now;
        _quietSpell = WhileQuiet;
    }

    public void Looking(TimeSpan now)
    {
        _lastLook = now;
        _wanted = TimeSpan.MaxValue;
    }

    /// <param name="isUnsettled">What was seen must change or be confirmed shortly, and no event may say when.</param>
    public void Looked(TimeSpan now, bool isUnsettled)
    {
        _lastLook = now;
        _quietSpell = Durations.Max(_quietSpell, _quietSpells.Next());
        if (isUnsettled)
            _wanted = Durations.Min(_wanted, now + _rechecks.Next());
        else
            _rechecks.Reset();
    }
}
