using System.Text;

namespace EndToEnd.Tests.Cards;

/// <summary>What a person has on their phone.</summary>
internal sealed class PickedFiles : IDisposable
{
    private const string NotesText = "Größe: 44 px";

    private readonly TempFolder _folder = new();

    public PickedFiles(string version)
    {
        (string Name, byte[] Bytes)[] files =
            [("IMG 1;.jpg", SampleFiles.Photo), ("<b>shot.png", SampleFiles.Png), ("dot.gif", SampleFiles.Gif), ("dot.webp", SampleFiles.Webp), ("spec.pdf", SampleFiles.Pdf)];

        // The oldest version cannot give a PDF to the scripted provider.
        Paths = [.. files.Take(version == OpenCodeBinaries.Oldest ? 4 : 5).Select(file => SampleFiles.Save(Folder, file.Name, file.Bytes))];
    }

    public string Folder => _folder.Path;

    /// <summary>One of each kind but text.</summary>
    public string[] Paths { get; }

    public string Notes => SampleFiles.Save(Folder, "notes.txt", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(NotesText)]);

    public string Broken => SampleFiles.Save(Folder, "broken.jpg", SampleFiles.Photo[..400]);

    public static void AssertNotesAndPasted(ModelRequest request)
    {
        Assert.Equal(2, request.Prompt.Split(NotesText).Length);
        Assert.Equal("image/png", Assert.Single(request.Files).MediaType);
    }

    public void AssertReceived(ModelRequest request)
    {
        string[] types = ["image/jpeg", "image/png", "image/gif", "image/webp", "application/pdf"];
        Assert.Equal(types[..Paths.Length], request.Files.Select(file => file.MediaType));
        Assert.Equal(SampleFiles.Gif, request.Files[2].Bytes);

        // A frame's header gives the height, 2000, and then the width, 1000.
        var photo = Encoding.Latin1.GetString(request.Files[0].Bytes);
        Assert.Contains("\u00ff\u00c0\0\u0011\b\u0007\u00d0\u0003\u00e8", photo, StringComparison.Ordinal);
        Assert.Contains(SampleFiles.PhotosPlace, Encoding.Latin1.GetString(SampleFiles.Photo), StringComparison.Ordinal);
        Assert.DoesNotMatch($"Exif|{SampleFiles.PhotosPlace}", photo);
    }

    public void Dispose() => _folder.Dispose();
}
