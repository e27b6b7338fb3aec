using System.Text.RegularExpressions;

namespace Rig;

public static class Manual
{
    /// <summary>The site that the Start page has a person give to Caddy.</summary>
    public static string Caddyfile =>
        Regex.Match(File.ReadAllText(Path.Combine(Repository.Root, "docs/start.md")), @"(?s)```caddyfile\n(.*?)```").Groups[1].Value;

    /// <summary>The variables that the reference lists under the chosen headings.</summary>
    public static IEnumerable<string> Settings(Func<string, bool> isChosen) =>
        File.ReadAllText(Path.Combine(Repository.Root, "docs/reference/settings.md")).Split("\n## ")
            .Where(section => isChosen(section.Split('\n')[0]))
            .SelectMany(section => Regex.Matches(section, @"(?m)^\| `(\w+)` \|").Select(row => row.Groups[1].Value))
            .Distinct();
}
