using System.Globalization;
using OpenCode.Client;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The part of a text that a result left out.</summary>
/// <param name="Check">Of the text before it, which would shift the offsets if it changed.</param>
internal sealed record Cut(int From, int To, int Check)
{
    public static Cut Of(string body, int from, int to) => new(from, to, CheckOf(body.AsSpan(0, from)));

    public bool Fits(string body) => From < To && From < body.Length && Check == CheckOf(body.AsSpan(0, From));

    private static int CheckOf(ReadOnlySpan<char> text) => (int)(Checksum.Of(text) % 1_000_003);
}

/// <summary>Says how to fetch and render the same messages again, so that any server process can go on from it.</summary>
internal sealed record Cursor(View View, string SessionId, Position From)
{
    private const char Separator = ':';

    public string? BackTo { get; init; }

    /// <summary>Null in a cursor to older messages.</summary>
    public Cut? Cut { get; init; }

    public static Cursor Parse(string text)
    {
        var cursor = FromFields([.. text.Split(Separator).Select(Uri.UnescapeDataString)]);

        // The last field is a check on the others, so a cursor that was copied wrongly does not come out the same.
        if (cursor?.ToString() != text)
            throw NotOurs();
        return cursor;
    }

    public static UsageException NotOurs() => new("cursor is not one that a result gave. Copy it exactly, or call read without it.");

    public static int? Number(string field) =>
        int.TryParse(field, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    public static string? OrNull(string field) => field.Length == 0 ? null : field;

    public override string ToString()
    {
        object?[] fields = [(int)View, SessionId, From.Page, From.MessageId, BackTo, Cut?.From, Cut?.To, Cut?.Check];
        var text = string.Join(Separator, fields.Select(field => Uri.EscapeDataString($"{field}")));
        return $"{text}{Separator}{Checksum.Of(text) % 65_521:x}";
    }

    private static Cursor? FromFields(string[] fields)
    {
        if (fields is not [var view, { Length: > 0 } session, var page, var message, var backTo, var from, var to, var check, _])
            return null;
        if (Number(view) is not { } viewNumber || !Enum.IsDefined((View)viewNumber))
            return null;

        // A cursor to a cut reads its message again. One to older messages starts before it.
        var position = new Position(OrNull(page), OrNull(message), Inclusive: from.Length > 0);
        var cursor = new Cursor((View)viewNumber, session, position) { BackTo = OrNull(backTo) };
        if ((Number(from), Number(to), Number(check)) is ({ } start, { } end, { } sum))
            return cursor with { Cut = new(start, end, sum) };
        return cursor;
    }
}
