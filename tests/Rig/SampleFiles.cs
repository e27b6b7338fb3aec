using System.Text;

namespace Rig;

/// <summary>Files to attach.</summary>
public static class SampleFiles
{
    /// <summary>The one of the rig's models that takes pictures and PDFs on every version.</summary>
    public const string SeeingModel = $"{Sandbox.Provider}/two";

    /// <summary>In the location data of <see cref="Photo"/>.</summary>
    public const string PhotosPlace = "GPS-FIX-OF-THE-PHOTO";

    public static byte[] Png { get; } = Rig.Png.Of(48, 32);

    public static byte[] Jpeg { get; } = Read("dot.jpg");

    public static byte[] Gif { get; } = Read("dot.gif");

    public static byte[] Webp { get; } = Read("dot.webp");

    public static byte[] Pdf { get; } = Encoding.Latin1.GetBytes("%PDF-1.4\n%\u00e2\u00e3\u00cf\u00d3\n1 0 obj<</Type/Catalog>>endobj\ntrailer<</Root 1 0 R>>\n%%EOF\n");

    /// <summary>Stored 2400 wide and 1200 high, with a note that the camera was held upright.</summary>
    public static byte[] Photo { get; } = Read("photo.jpg");

    /// <summary>3 MB that no compression shrinks.</summary>
    public static byte[] Heavy => field ??= Rig.Png.Of(1_732, 1_732);

    /// <summary>In the order in which a test attaches them.</summary>
    public static (string MediaType, byte[] Bytes)[] EachKindButText { get; } =
        [("image/png", Png), ("image/jpeg", Jpeg), ("image/gif", Gif), ("image/webp", Webp), ("application/pdf", Pdf)];

    /// <summary>Its stated type is always wrong.</summary>
    public static string Url(string name, byte[] bytes) => $"data:application/json;name={Uri.EscapeDataString(name)};base64,{Convert.ToBase64String(bytes)}";

    public static string Url(string name, string text) => Url(name, Encoding.UTF8.GetBytes(text));

    public static string Save(string folder, string name, byte[] bytes)
    {
        var path = Path.Combine(folder, name);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    private static byte[] Read(string name) => File.ReadAllBytes(Path.Combine(Repository.Root, "tests/Rig/Samples", name));
}
