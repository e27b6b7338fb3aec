namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Keeps results within the size limit, never cutting inside a character.</summary>
internal sealed class Pager(int maxChars, CallSyntax calls)
{
    private const string Gap = "\n\n";

    /// <summary>Keeps the start and the end of a body that is too long, with a cursor to the rest.</summary>
    public string Fit(string? head, string body, string? foot, string instance, Cursor cursor)
    {
        var before = string.IsNullOrEmpty(head) ? "" : head + Gap;
        var after = string.IsNullOrEmpty(foot) ? "" : Gap + foot;
        if (before.Length + body.Length + after.Length <= maxChars)
            return body.Length == 0 ? (before + after.TrimStart('\n')).TrimEnd('\n') : before + body + after;

        // The body is sure of a quarter of the room. The head is sure of a third of the rest.
        var room = maxChars - LongestNotice(instance, cursor);
        var roomForFrame = room - Math.Min(body.Length, room / 4);
        before = Shorten(before, Math.Max(roomForFrame / 3, roomForFrame - after.Length));
        after = Shorten(after, roomForFrame - before.Length);
        var roomForBody = room - before.Length - after.Length;
        if (body.Length <= roomForBody)
            return before + body + after;

        var from = SafeText.Boundary(body, Math.Max(0, roomForBody / 2));
        var to = BoundaryAtOrAfter(body, Math.Min(body.Length, body.Length - (roomForBody - from)));
        return before + body[..from] + Notice(instance, cursor with { Cut = Cut.Of(body, from, to) }) + body[to..] + after;
    }

    /// <summary>The next stretch of what <see cref="Fit"/> left out.</summary>
    public string Continue(string body, Cut cut, string instance, Cursor cursor)
    {
        var to = BoundaryAtOrAfter(body, Math.Min(cut.To, body.Length));
        if (to - cut.From <= maxChars)
            return body[cut.From..to];
        var end = SafeText.Boundary(body, cut.From + Math.Max(2, maxChars - LongestNotice(instance, cursor)));
        return body[cut.From..end] + Notice(instance, cursor with { Cut = Cut.Of(body, end, to) });
    }

    /// <summary>For text that cannot be fetched again.</summary>
    public string Clamp(string text) => Shorten(text, maxChars);

    private static string Shorten(string text, int longest)
    {
        const string Notice = "\n[… shortened to fit MAX_RESULT_CHARS]\n";
        if (text.Length <= longest)
            return text;
        var half = (longest - Notice.Length) / 2;
        if (half < 0)
            return "";
        return text[..SafeText.Boundary(text, half)] + Notice + text[BoundaryAtOrAfter(text, text.Length - half)..];
    }

    private static int BoundaryAtOrAfter(string text, int index) =>
        SafeText.Boundary(text, index) == index ? index : index + 1;

    private string Notice(string instance, Cursor cursor)
    {
        var read = calls.Call("read", instance, ("cursor", cursor.ToString()));
        return $"\n[… {cursor.Cut?.To - cursor.Cut?.From} characters left out. To see them: {read}{calls.AfterCall("")}]\n";
    }

    private int LongestNotice(string instance, Cursor cursor) =>
        Notice(instance, cursor with { Cut = new(1_000_000_000, int.MaxValue, int.MaxValue) }).Length;
}
