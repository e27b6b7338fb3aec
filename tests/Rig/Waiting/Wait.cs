using System.Diagnostics;

namespace Rig;

/// <summary>Every wait in the rig ends here, so that none can hang a run.</summary>
public static class Wait
{
    /// <summary>Generous, because it only matters when a test is already failing, and the machine may be busy.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    private const double ShortestPauseMs = 25;
    private const double LongestPauseMs = 200;

    /// <param name="what">Completes "waiting for ...".</param>
    /// <param name="details">What helps to explain a failure, such as a child's last output.</param>
    public static async Task For(Task signal, string what, TimeSpan? within = null, Func<string>? details = null)
    {
        try
        {
            await signal.WaitAsync(within ?? Deadline);
        }
        catch (TimeoutException timeout) when (timeout != signal.Exception?.InnerException)
        {
            throw TimedOut(what, within, details);
        }
    }

    public static async Task<T> For<T>(Task<T> signal, string what, TimeSpan? within = null, Func<string>? details = null)
    {
        await For((Task)signal, what, within, details);
        return await signal;
    }

    /// <summary>Polls. Only for conditions that give no signal.</summary>
    public static Task Until(Func<bool> condition, string what, TimeSpan? within = null, Func<string>? details = null) =>
        Until(() => Task.FromResult(condition()), what, within, details);

    public static async Task Until(Func<Task<bool>> condition, string what, TimeSpan? within = null, Func<string>? details = null)
    {
        var started = Stopwatch.GetTimestamp();
        while (!await For(condition(), what, within, details))
        {
            if (Stopwatch.GetElapsedTime(started) > (within ?? Deadline))
                throw TimedOut(what, within, details);

            // What is slow to come needs the processor more than the polls do.
            await Task.Delay((int)Math.Clamp(Stopwatch.GetElapsedTime(started).TotalMilliseconds / 10, ShortestPauseMs, LongestPauseMs));
        }
    }

    private static TimeoutException TimedOut(string what, TimeSpan? within, Func<string>? details) =>
        new($"Gave up after {(within ?? Deadline).TotalSeconds:0.###} s waiting for {what}.\n{details?.Invoke()}".TrimEnd());
}
