using System.Text;
using OpenCode.Client;
using OpenCodeRelayMcp.Reviewing;

namespace OpenCodeRelayMcp.Attaching;

/// <summary>A file that has been found fit to go with a prompt.</summary>
/// <param name="Size">As it was given, before any text was recoded.</param>
/// <param name="Remark">What the caller should know of it, as a sentence.</param>
internal sealed record AttachedFile(PromptFile Content, int Size, string? Remark = null)
{
    public const int MostBytes = 5_000_000;

    private const int LongestName = 120;

    /// <summary>OpenCode 2 drops a text in silence if more of it than this is control characters.</summary>
    private const double MostControls = 0.3;

    public static CallException TooLarge() => new($"It is over the limit of {MostBytes / 1_000_000} MB for one file. Send a smaller copy, or a part of it.");

    /// <summary>Goes by the bytes. The name can only close a file.</summary>
    /// <param name="path">Null for a file that has no name.</param>
    /// <exception cref="CallException">It cannot be attached. The message does not name it.</exception>
    public static AttachedFile Of(string? path, ReadOnlyMemory<byte> bytes)
    {
        if (path is not null && ClosedFiles.Anywhere.KindOf(path) is { } kind)
            throw Closed($"is {kind}");
        if (bytes.Length > MostBytes)
            throw TooLarge();
        if (Picture.Recognise("", bytes) is { } picture)
        {
            PictureDamage.RequireNone(picture);
            return new(new(NameOf(path, picture.MediaType.Replace("image/", "picture.", StringComparison.Ordinal)), picture.MediaType, bytes), bytes.Length);
        }

        return bytes.Span.StartsWith("%PDF-"u8) ? new(new(NameOf(path, "document.pdf"), PromptFile.Pdf, bytes), bytes.Length) : OfText(path, bytes);
    }

    private static AttachedFile OfText(string? path, ReadOnlyMemory<byte> bytes)
    {
        if (TextDecoding.Decode(bytes.Span) is not { } decoded || !IsText(decoded.Text))
            throw new CallException("It is not a PNG, JPEG, GIF, WebP, PDF or text file. Convert it to one of those.");
        if (Secrets.HeldBy(path ?? "", decoded.Text) is { } secret)
            throw Closed($"holds {secret}");
        var name = NameOf(path, "text.txt");
        var remark = decoded switch
        {
            { Text: "" } => $"{SafeText.Quote(name)} is empty.",
            { IsGuess: true } => $"{SafeText.Quote(name)} is not Unicode, and was read as {decoded.Encoding}, which is a guess.",
            _ => null,
        };
        return new(new(name, PromptFile.PlainText, Encoding.UTF8.GetBytes(decoded.Text)), bytes.Length, remark);
    }

    /// <summary>Only the start of a file decides how it is decoded, and the whole of it is sent.</summary>
    private static bool IsText(string text) => !text.Contains('\0', StringComparison.Ordinal)
        && text.Count(letter => letter is < '\t' or (> '\r' and < ' ')) <= text.Length * MostControls;

    private static CallException Closed(string what) => new($"It {what}, and such files are closed. Send a copy that holds no secret.");

    private static string NameOf(string? path, string otherwise) => Path.GetFileName(path)?.OneLine(LongestName) is { Length: > 0 } name ? name : otherwise;
}
