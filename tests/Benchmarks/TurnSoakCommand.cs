namespace Benchmarks;

internal static class TurnSoakCommand
{
    private const int DefaultTurns = 300;

    /// <param name="arguments">A count or a range of seeds, such as 17-17, and then versions.</param>
    public static async Task<int> RunAsync(string[] arguments)
    {
        var versions = arguments.Length > 1 ? arguments[1..] : [.. OpenCodeBinaries.All];
        if (Seeds(arguments.FirstOrDefault() ?? $"{DefaultTurns}") is not { } seeds || versions.Except(OpenCodeBinaries.All).Any())
        {
            Console.Error.WriteLine($"Usage: scripts/soak turns [COUNT | FIRST-LAST [{string.Join(" | ", OpenCodeBinaries.All)}]...]");
            return 2;
        }

        var reports = await Task.WhenAll(versions.Select(version => RandomTurns.RunAsync(version, seeds, Console.WriteLine)));
        foreach (var (version, report) in versions.Zip(reports))
        {
            var outcomes = report.Outcomes.OrderByDescending(entry => entry.Value).Select(entry => $"{entry.Value} {entry.Key}");
            Console.WriteLine($"OpenCode {version}: {seeds.Count} random turns ({string.Join(", ", outcomes)}); {report.Complaints.Count} told wrongly");
        }

        return reports.Any(report => report.Complaints.Count > 0) ? 1 : 0;
    }

    private static List<int>? Seeds(string text) => text.Split('-').Select(part => int.TryParse(part, out var number) ? number : 0).ToArray() switch
    {
        [> 0 and var count] => [.. Enumerable.Range(1, count)],
        [> 0 and var first, var last] when last >= first => [.. Enumerable.Range(first, last - first + 1)],
        _ => null,
    };
}
