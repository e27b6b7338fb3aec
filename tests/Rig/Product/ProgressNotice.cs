namespace Rig;

/// <param name="Timestamp">From <see cref="System.Diagnostics.Stopwatch.GetTimestamp"/>, when it was read.</param>
public sealed record ProgressNotice(double Value, string Message, long Timestamp)
{
    internal static string Join(IEnumerable<ProgressNotice> notices) => string.Concat(notices.Select(notice => notice.Message));
}
