using System.Globalization;
using System.Text.RegularExpressions;
using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Reviewing;

[Collection(nameof(Workshops))]
public class RandomChangesTests(Workshops workshops)
{
    [Theory]
    [InlineData(OpenCodeBinaries.V1, 10)]
    [InlineData(OpenCodeBinaries.Earlier, 200, Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.V1, 200, Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.V2, 200, Traits = ["Suite", "Slow"])]
    public async Task The_diffs_turn_the_base_into_the_files_and_the_rest_match_by_name(string version, int repositories)
    {
        var away = await workshops.OfAsync(version);
        var applied = 0;
        for (var seed = 1; seed <= repositories; seed++)
        {
            var repository = new RandomRepository(away, seed);
            try
            {
                repository.Build();
                applied += await CheckAsync(away, repository);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"Seed {seed}, with {string.Join(", ", repository.Chosen)}", failure);
            }
        }

        Assert.True(applied > repositories, $"Only {applied} diffs were applied.");
    }

    /// <returns>How many diffs it applied.</returns>
    private static async Task<int> CheckAsync(Away away, RandomRepository repository)
    {
        var (before, now) = (repository.Base, repository.Files);
        var result = await away.JsonAsync("read", Workshops.Bench, "--view", "changes", "--worktree", repository.IsWorktree ? "fork" : "");
        var diffs = result["diffs"].AsArray().ToDictionary(diff => (string)diff["path"]);
        Assert.Equal(repository.HasMovedSubmodule, diffs.Remove(RandomRepository.Submodule));

        var changed = before.Keys.Union(now.Keys).Where(path => before.GetValueOrDefault(path) != now.GetValueOrDefault(path)).ToList();
        Assert.Equal(changed.Select(path => $"{StatusOf(path)} {path}").Order(), diffs.Select(diff => $"{diff.Value["status"]} {diff.Key}").Order());

        var closed = changed.FindAll(path => Path.GetFileName(path).StartsWith(".env", StringComparison.Ordinal));
        Assert.All(closed, path => Assert.Empty((string)diffs[path]["hunks"]));
        var renamedWithClosed = changed.FindAll(path => $"{diffs[path]["whyNoHunks"]}".StartsWith("renamed", StringComparison.Ordinal));
        Assert.InRange(renamedWithClosed.Count, 0, closed.Count * 2);

        var open = changed.Except(closed).Except(renamedWithClosed).Where(path => !(TextOf(before, path) + TextOf(now, path)).Contains('\0', StringComparison.Ordinal)).ToList();
        Assert.All(open, path => Assert.Equal(TextOf(now, path), Apply((string)diffs[path]["hunks"], TextOf(before, path))));
        return open.Count;

        string StatusOf(string path) => !before.ContainsKey(path) ? "added" : now.ContainsKey(path) ? "modified" : "deleted";

        static string TextOf(Dictionary<string, RandomRepository.Entry> files, string path) => files.GetValueOrDefault(path)?.Text ?? "";
    }

    /// <summary>Strictly: each hunk must find its old lines at the place that it names.</summary>
    private static string Apply(string hunks, string text)
    {
        var old = LinesOf(text);
        var (result, taken) = ("", 0);
        foreach (var line in LinesOf(hunks.Replace("\n\\ No newline at end of file\n", "\u0001\n", StringComparison.Ordinal)))
        {
            var content = line[1..].Replace("\u0001\n", "", StringComparison.Ordinal);
            if (Regex.Match(line, @"^@@ -(\d+),(\d+) \+\d+,\d+ @@\n") is { Success: true } header)
            {
                var start = int.Parse(header.Groups[1].Value, CultureInfo.InvariantCulture) - (header.Groups[2].Value == "0" ? 0 : 1);
                (result, taken) = (result + string.Concat(old[Math.Min(taken, start)..start]), Math.Max(taken, start));
                continue;
            }

            if (line[0] != '+')
                Assert.Equal(old[taken++], content);
            if (line[0] != '-')
                result += content;
        }

        return result + string.Concat(old[taken..]);

        static string[] LinesOf(string whole) => [.. Regex.Matches(whole, @"[^\n]*\n|[^\n]+").Select(match => match.Value)];
    }
}
