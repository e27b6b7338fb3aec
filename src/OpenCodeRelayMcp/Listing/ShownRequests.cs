using OpenCode.Client;

namespace OpenCodeRelayMcp.Listing;

/// <summary>The cursor of <c>instances</c>: a short mark of each request that a result showed, and a check on those.</summary>
internal sealed class ShownRequests(IEnumerable<string> marks)
{
    private const int MostMarks = 100;

    public IReadOnlyList<string> Marks { get; } = [.. marks.Distinct().Take(MostMarks)];

    public static ShownRequests Parse(string text)
    {
        var cursor = new ShownRequests(text.Split('.').SkipLast(1));
        return cursor.ToString() == text
            ? cursor
            : throw new UsageException("cursor is not one that instances gave. Copy it exactly, or call instances without it.");
    }

    public static string MarkOf(Request request) => $"{(uint)Checksum.Of(request.Id):x}";

    public bool Has(Request request) => Marks.Contains(MarkOf(request));

    public override string ToString() => string.Join('.', [.. Marks, $"{Checksum.Of(string.Concat(Marks)) % 65_521:x}"]);
}
