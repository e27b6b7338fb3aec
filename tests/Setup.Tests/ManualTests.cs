using System.Text.RegularExpressions;

namespace Setup.Tests;

public class ManualTests
{
    private static readonly string Readme = Path.Combine(Repository.Root, "README.md");
    private static readonly string[] Pages = Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md", SearchOption.AllDirectories);

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading_that_exist()
    {
        string[] pages = [.. Pages, Readme, Path.Combine(Repository.Root, "CONTRIBUTING.md"), Path.Combine(Repository.Root, "plans/architecture.md")];
        var broken = pages.SelectMany(page => LinksOf(page).Where(link => !Resolves(link.File, link.Anchor)).Select(link => $"{page}: {link}"));

        Assert.Equal("", string.Join('\n', broken));
    }

    [Fact]
    public void The_README_names_every_page() => Assert.Empty(Pages.Except(LinksOf(Readme).Select(link => link.File)));

    [Fact]
    public void Every_packed_file_is_named_with_this_version()
    {
        var versions = Pages.Append(Readme).SelectMany(page => Regex.Matches(File.ReadAllText(page), @"opencode-relay[\w-]*-(\d+\.\d+\.\d+)"));

        Assert.Equal([Installed.Version], versions.Select(match => match.Groups[1].Value).Distinct());
    }

    private static IEnumerable<(string File, string Anchor)> LinksOf(string page) =>
        Regex.Matches(File.ReadAllText(page), @"\]\((?!https:)([^)#]*)#?([^)]*)\)")
            .Select(link => (link.Groups[1].Length == 0 ? page : Path.GetFullPath(link.Groups[1].Value, Path.GetDirectoryName(page)), link.Groups[2].Value));

    private static bool Resolves(string file, string anchor) =>
        File.Exists(file) && (anchor == "" || File.ReadLines(file).Any(line => line.StartsWith('#') && AnchorOf(line) == anchor));

    private static string AnchorOf(string heading) => Regex.Replace(heading.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-');
}
