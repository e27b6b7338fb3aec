using System.Text.RegularExpressions;

namespace OpenCodeConnected.Hosting;

/// <param name="Number">What it behaves as. A preview build counts as newer than every release of its dialect.</param>
/// <param name="Preview">What a preview build calls itself.</param>
internal sealed partial record OpenCodeVersion(Version Number, string? Preview = null)
{
    public static readonly Version Oldest = new(1, 2, 27);

    public bool IsSupported => Number >= Oldest;

    public string Saved => $"{Number} {Preview}".TrimEnd();

    public static OpenCodeVersion? FromSaved(string text)
    {
        var words = text.Trim().Split(' ', 2);
        return Version.TryParse(words[0], out var number) ? new(number, words.ElementAtOrDefault(1)) : null;
    }

    /// <returns>Null for a preview, and for a line that is no version.</returns>
    public static OpenCodeVersion? OfRelease(string line) =>
        PreviewName(line) is null && Version.TryParse(ReleaseNumber().Match(line).Value, out var number) ? new(number) : null;

    public static string? PreviewName(string line) =>
        PreviewNumber().Match(line) is { Success: true } found ? found.Value : null;

    public static OpenCodeVersion OfPreview(string name, int major) => new(new(major, 9999, 0), name);

    public override string ToString() => Preview ?? $"{Number}";

    [GeneratedRegex(@"(?<=^(opencode )?v?)[0-9]+\.[0-9]+\.[0-9]+")]
    private static partial Regex ReleaseNumber();

    // A build from source calls itself "local".
    [GeneratedRegex(@"(?<=^(opencode )?v?)(0\.0\.0-\S+|local$)")]
    private static partial Regex PreviewNumber();
}
