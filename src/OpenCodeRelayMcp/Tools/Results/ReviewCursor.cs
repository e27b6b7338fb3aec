using System.Buffers.Text;
using System.Text;
using OpenCode.Client;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What a call to look at files asks for. As a cursor, it also says where the page before ended.</summary>
internal sealed record ReviewCursor(bool IsOfChanges, string? Worktree, string? Session, string? Path)
{
    /// <summary>A cursor to messages starts with a digit.</summary>
    private const string Prefix = "f.";

    private const char Separator = '\0';

    /// <summary>Null for the first page.</summary>
    public Cut? Cut { get; init; }

    public static bool IsOne(string? text) => text?.StartsWith(Prefix, StringComparison.Ordinal) == true;

    public static ReviewCursor Parse(string text)
    {
        var encoded = text[Prefix.Length..];
        var fields = Base64Url.IsValid(encoded) ? Encoding.UTF8.GetString(Base64Url.DecodeFromChars(encoded)).Split(Separator) : [];
        var cursor = FromFields(fields);

        // The last field is a check on the others.
        return cursor?.ToString() == text ? cursor : throw Cursor.NotOurs();
    }

    public override string ToString()
    {
        var text = string.Join(Separator, IsOfChanges ? "c" : "", Worktree, Session, Path, Cut?.From, Cut?.Check);
        return Prefix + Base64Url.EncodeToString(Encoding.UTF8.GetBytes($"{text}{Separator}{Checksum.Of(text) % 65_521:x}"));
    }

    private static ReviewCursor? FromFields(string[] fields)
    {
        if (fields is not [var kind, var worktree, var session, var path, var from, var check, _])
            return null;
        if ((Cursor.Number(from), Cursor.Number(check)) is not ({ } start, { } sum))
            return null;
        return new(IsOfChanges: kind == "c", Cursor.OrNull(worktree), Cursor.OrNull(session), Cursor.OrNull(path))
        {
            Cut = new(start, int.MaxValue, sum),
        };
    }
}
