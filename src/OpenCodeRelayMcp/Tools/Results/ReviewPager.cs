namespace OpenCodeRelayMcp.Tools.Results;

/// <param name="Body">The part of the whole that this page holds.</param>
/// <param name="Next">The cursor to the next page; null on the last.</param>
internal sealed record Page(string Text, string Body, string? Next);

/// <summary>Cuts a file, a listing or a diff into pages that are read from the first on.</summary>
internal sealed class ReviewPager(int maxChars, CallSyntax calls, string instance, ReviewCursor cursor)
{
    private const int SmallestPage = 100;

    /// <param name="head">On every page.</param>
    /// <param name="foot">On the last page.</param>
    /// <exception cref="CallException">What came before the cursor has changed.</exception>
    public Page Of(string head, string body, string? foot = null)
    {
        if (cursor.Cut?.Fits(body) == false)
            throw new CallException("What this cursor points at has changed since the page before. Call read again without it.");
        var from = cursor.Cut?.From ?? 0;
        var before = from == 0 ? $"{head}\n\n" : $"{head}\nGoing on at line {body.AsSpan(0, from).Count('\n') + 1}.\n\n";
        var after = string.IsNullOrEmpty(foot) ? "" : $"\n\n{foot}";
        if (before.Length + (body.Length - from) + after.Length <= maxChars)
            return new(body.Length == 0 ? head + after : before + body[from..] + after, body[from..], Next: null);

        var longestNotice = Notice(cursor with { Cut = new(int.MaxValue, int.MaxValue, int.MaxValue) }).Length;
        var room = Math.Max(SmallestPage, maxChars - before.Length - Math.Max(longestNotice, after.Length));
        if (from + room >= body.Length)
            return new(before + body[from..] + after, body[from..], Next: null);
        var end = EndOfPage(body, from, from + room);
        var next = cursor with { Cut = Cut.Of(body, end, int.MaxValue) };
        return new(before + body[from..end] + Notice(next), body[from..end], next.ToString());
    }

    /// <summary>After a whole line, unless that would waste half of the page.</summary>
    public static int EndOfPage(string body, int from, int latest)
    {
        var afterLine = body.LastIndexOf('\n', latest - 1) + 1;
        return afterLine > (from + latest) / 2 ? afterLine : SafeText.Boundary(body, latest);
    }

    private string Notice(ReviewCursor next) =>
        $"\n[… there is more. To see it: {calls.Call("read", instance, ("cursor", next.ToString()))}{calls.AfterCall("")}]";
}
