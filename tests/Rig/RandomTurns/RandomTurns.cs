namespace Rig;

/// <param name="Outcomes">How many turns had each.</param>
public sealed record RandomTurnsReport(IReadOnlyDictionary<string, int> Outcomes, IReadOnlyList<string> Complaints);

/// <summary>Plays untidy turns on a real OpenCode, one at a time, since turns in one folder would share their file changes.</summary>
public static class RandomTurns
{
    internal const string Instance = "laptop";

    /// <param name="seeds">Each fixes one turn's list of steps.</param>
    public static async Task<RandomTurnsReport> RunAsync(string version, IEnumerable<int> seeds, Action<string>? onComplaint = null)
    {
        using var sandbox = new Sandbox(version);
        using var git = new SlowGit(sandbox);
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var registry = new RegistryFolder();
        registry.Register(Instance, openCode);
        using var watch = await WatchProcess.StartAsync(registry, afterMs: 0);
        List<string> outcomes = [], complaints = [];
        foreach (var seed in seeds)
        {
            var sessionId = await Sessions.CreateAsync(openCode.Http, version, title: "Random");
            var trial = new Trial(openCode, registry, watch, git, sessionId);
            if (await trial.RunAsync(new Random(seed)) is { } fault)
            {
                complaints.Add($"OpenCode {version}, seed {seed}: {fault}");
                onComplaint?.Invoke(complaints[^1]);
            }

            outcomes.Add(trial.Outcome);
        }

        return new(outcomes.CountBy(outcome => outcome).ToDictionary(), complaints);
    }
}
