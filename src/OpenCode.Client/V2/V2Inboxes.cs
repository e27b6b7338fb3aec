using System.Diagnostics;
using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <summary>
/// Lists what OpenCode holds for a session. The list includes each prompt's files, and is read at every look for as long as a
/// prompt is queued. So a heavy one is fetched again only when its length has changed.
/// </summary>
internal sealed class V2Inboxes
{
    /// <summary>After a longer gap, another prompt of the same length may have taken its place.</summary>
    private static readonly TimeSpan LongestGap = TimeSpan.FromSeconds(30);

    private readonly RecentMap<string, Reading> _heavy = new(100);

    public async Task<IReadOnlyList<HeldPrompt>> ListAsync(FolderLink link, string sessionId, CancellationToken cancellation)
    {
        if (_heavy.TryGet(sessionId, out var last) && await HoldsAsync(last))
            return last.Prompts;

        using var exchange = await link.OpenAsync(V2Routes.Inbox, [sessionId], null, cancellation);
        var inbox = await exchange.ReadAsync(V2Routes.Inbox.TypedReply);
        List<HeldPrompt> prompts = [.. inbox.Data.Where(item => item.Type == "user").Select(V2Mapping.ToHeldPrompt)];
        if (exchange.BytesRead >= HeavyPrompts.LeastBytes)
            _heavy.Set(sessionId, new(prompts, exchange.BytesRead) { Confirmed = Stopwatch.GetTimestamp() });
        else
            Forget(sessionId);
        return prompts;

        async Task<bool> HoldsAsync(Reading reading)
        {
            if (Stopwatch.GetElapsedTime(reading.Confirmed) > LongestGap)
                return false;
            if (await link.MeasureAsync(V2Routes.InboxSize, [sessionId], cancellation) != reading.Length)
                return false;
            reading.Confirmed = Stopwatch.GetTimestamp();
            return true;
        }
    }

    public void Forget(string sessionId) => _heavy.Remove(sessionId);

    private sealed record Reading(IReadOnlyList<HeldPrompt> Prompts, long Length)
    {
        public long Confirmed { get; set; }
    }
}
