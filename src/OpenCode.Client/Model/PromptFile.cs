namespace OpenCode.Client;

public enum FileKind
{
    Text,
    Picture,
    Pdf,
}

/// <summary>A file that goes with a prompt.</summary>
/// <param name="Bytes">Text is in UTF-8.</param>
public sealed record PromptFile(string Name, string MediaType, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>For all text. Under a type of its own, such as JSON's, it would fail this turn of OpenCode 1 and the next.</summary>
    public const string PlainText = "text/plain";

    public const string Pdf = "application/pdf";

    public FileKind Kind => MediaType switch
    {
        PlainText => FileKind.Text,
        Pdf => FileKind.Pdf,
        _ => FileKind.Picture,
    };

    /// <summary>Tells two prompts with the same words apart. What OpenCode stores cannot, since it alters pictures.</summary>
    /// <returns>Null if there are none.</returns>
    public static string? ChecksumOf(IReadOnlyList<PromptFile> files) =>
        files.Count == 0 ? null : string.Join('-', files.Select(file => $"{Checksum.Of(file.Bytes.Span):x}"));
}
