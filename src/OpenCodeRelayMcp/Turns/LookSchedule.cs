namespace OpenCodeRelayMcp.Turns;

/// <summary>When to read a turn's stored state next. Events make that prompt; the slow poll makes it certain.</summary>
internal sealed class LookSchedule
{
    private static readonly TimeSpan Quickest = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan Brisk = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan WhileQuiet = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan WhileStreaming = TimeSpan.FromSeconds(10);

    private TimeSpan _lastLook;
    private TimeSpan _lastEvent;
    private TimeSpan _quiet = Brisk;
    private TimeSpan _retry = Quickest;
    private TimeSpan _wanted = TimeSpan.MaxValue;

    public TimeSpan Due => Min(_wanted, Min((_lastLook > _lastEvent ? _lastLook : _lastEvent) + _quiet, _lastLook + WhileStreaming));

    public void Now() => _wanted = TimeSpan.Zero;

    /// <summary>For hints that may concern another session, of which a busy instance has many.</summary>
    public void Soon() => _wanted = Min(_wanted, _lastLook + Brisk);

    public void Heard(TimeSpan now) => (_lastEvent, _quiet) = (now, WhileQuiet);

    public void Looking(TimeSpan now) => (_lastLook, _wanted) = (now, TimeSpan.MaxValue);

    /// <param name="isUnsettled">What was seen must change or be confirmed shortly, and no event may say when.</param>
    public void Looked(TimeSpan now, bool isUnsettled)
    {
        (_lastLook, _quiet) = (now, Min(_quiet * 2, WhileQuiet));
        if (isUnsettled)
            _wanted = Min(_wanted, now + _retry);
        _retry = isUnsettled ? Min(_retry * 2, Brisk * 2) : Quickest;
    }

    private static TimeSpan Min(TimeSpan first, TimeSpan second) => first < second ? first : second;
}
