using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Keeps results within the size limit, never cutting inside a character.</summary>
internal sealed class Pager(int maxChars)
{
    private const string Gap = "\n\n";

    /// <summary>Keeps the start and the end of a body that is too long, with a cursor to the rest.</summary>
    public string Fit(string? head, string body, string? foot, string instance, Cursor cursor)
    {
        var (before, after) = (string.IsNullOrEmpty(head) ? "" : head + Gap, string.IsNullOrEmpty(foot) ? "" : Gap + foot);
        if (before.Length + body.Length + after.Length <= maxChars)
            return body.Length == 0 ? (before + after.TrimStart('\n')).TrimEnd('\n') : before + body + after;

        var room = maxChars - LongestNotice(instance, cursor);
        var frame = room - Math.Min(body.Length, room / 4);
        before = Shorten(before, Math.Max(frame / 3, frame - after.Length));
        after = Shorten(after, frame - before.Length);
        var kept = room - before.Length - after.Length;
        if (body.Length <= kept)
            return before + body + after;

        var from = Words.Boundary(body, Math.Max(0, kept / 2));
        var to = EndBoundary(body, Math.Min(body.Length, body.Length - (kept - from)));
        return before + body[..from] + Notice(instance, cursor with { Cut = Cut.Of(body, from, to) }) + body[to..] + after;
    }

    /// <summary>The next stretch of what <see cref="Fit"/> left out.</summary>
    public string Continue(string body, Cut cut, string instance, Cursor cursor)
    {
        var to = EndBoundary(body, Math.Min(cut.To, body.Length));
        if (to - cut.From <= maxChars)
            return body[cut.From..to];
        var end = Words.Boundary(body, cut.From + Math.Max(2, maxChars - LongestNotice(instance, cursor)));
        return body[cut.From..end] + Notice(instance, cursor with { Cut = Cut.Of(body, end, to) });
    }

    /// <summary>For text that cannot be fetched again.</summary>
    public string Clamp(string text) => Shorten(text, maxChars);

    private static string Shorten(string text, int longest)
    {
        const string Mark = "\n[… shortened to fit MAX_RESULT_CHARS]\n";
        if (text.Length <= longest)
            return text;
        var half = (longest - Mark.Length) / 2;
        return half < 0 ? "" : text[..Words.Boundary(text, half)] + Mark + text[EndBoundary(text, text.Length - half)..];
    }

    private static int EndBoundary(string text, int index) => index + (index - Words.Boundary(text, index));

    private static string Notice(string instance, Cursor cursor) =>
        $"\n[… {cursor.Cut?.To - cursor.Cut?.From} characters left out. To see them: {Words.Call("read", ("instance", instance), ("cursor", cursor.ToString()))}]\n";

    private static int LongestNotice(string instance, Cursor cursor) => Notice(instance, cursor with { Cut = new(1_000_000_000, int.MaxValue, int.MaxValue) }).Length;
}
