using System.Diagnostics;
using System.Text.Json.Nodes;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>A file or a folder as a result.</summary>
/// <param name="place">Names the instance and any worktree.</param>
internal sealed class FileResults(ReviewPager pager, string place, ProjectPath path)
{
    public ToolResult Of(FileView view) => view switch
    {
        TextView text => OfText(text),
        FolderView folder => OfFolder(folder.Entries),
        PictureView { Picture: var picture } => OfPicture(picture),
        BinaryView binary => OfBinary(binary.Size),
        _ => throw new UnreachableException(),
    };

    public static string Guessed(string encoding) => $"not Unicode; by a guess, shown as {encoding}";

    private static string Line(FolderEntry entry)
    {
        var name = entry.Name.OneLine(int.MaxValue) + (entry.IsFolder ? "/" : "");
        return entry.IsClosed ? $"{name} (closed)" : name;
    }

    private string Head(params string?[] facts) => Lines.Dotted([place, path.ToString().OneLine(), .. facts]);

    private JsonObject Data(string kind, long? size) => new() { ["path"] = path.ToString(), ["kind"] = kind, ["size"] = size };

    private ToolResult OfText(TextView file)
    {
        var (text, encoding, isGuess) = file.Content;
        var unusual = encoding == TextDecoding.Usual ? null : encoding;
        var head = Head(Words.Bytes(file.Size), text.Length == 0 ? "empty" : null, isGuess ? Guessed(encoding) : unusual);
        var foot = file.IsWhole ? null : $"[The file goes on, but only its first {Words.Bytes(FileViewer.MostBytesOfText)} can be read.]";
        var data = Data("text", file.Size);
        data["encoding"] = encoding;
        data["guessedEncoding"] = isGuess ? encoding : null;
        return Paged(pager.Of(head, text, foot), data);
    }

    private ToolResult OfFolder(IReadOnlyList<FolderEntry> entries)
    {
        var folders = entries.Count(entry => entry.IsFolder);
        var head = Head(Words.Count(folders, "folder"), Words.Count(entries.Count - folders, "file"));
        var inOrder = entries.OrderByDescending(entry => entry.IsFolder).ThenBy(entry => entry.Name, StringComparer.Ordinal);
        return Paged(pager.Of(head, string.Join('\n', inOrder.Select(Line))), Data("folder", size: null));
    }

    private static ToolResult Paged(Page page, JsonObject data)
    {
        data["content"] = page.Body;
        data["cursor"] = page.Next;
        return new(CallStatus.Done, page.Text) { Data = () => data };
    }

    private ToolResult OfPicture(Picture picture) => new(CallStatus.Done, Head(picture.MediaType, Words.Bytes(picture.Bytes.Length)))
    {
        Pictures = [picture],
        Data = () => Data("picture", picture.Bytes.Length),
    };

    private ToolResult OfBinary(long size)
    {
        var text = Lines.Join(Head("binary", Words.Bytes(size)), "Only text and PNG, JPEG, GIF and WebP pictures are shown.");
        return new(CallStatus.Done, text) { Data = () => Data("binary", size) };
    }
}
