using System.Text.Json;
using System.Text.RegularExpressions;

namespace Rig;

/// <summary>Plays one random turn, and holds the product to what OpenCode and the model saw. Each call is to a new server process.</summary>
internal sealed class Trial(OpenCodeServer openCode, RegistryFolder registry, WatchProcess watch, SlowGit git, string sessionId)
{
    /// <summary>The line of facts counts the rest.</summary>
    private const int MostFilesNamed = 5;

    /// <summary>Longer than a turn with no open reply is given to wind down.</summary>
    private static readonly TimeSpan SlowClose = TimeSpan.FromSeconds(5);

    private readonly Desk _desk = new(openCode, sessionId);
    private readonly List<string> _faults = [];
    private readonly List<string> _log = [];

    public string Outcome { get; private set; } = "";

    /// <returns>Null if the product told the truth.</returns>
    public async Task<string?> RunAsync(Random random)
    {
        var beats = Beat.RandomList(random, openCode.Version);
        var (hasEarlierTurn, hasNoticeAfter) = (random.Next(2) == 0, random.Next(4) == 0);
        if (hasEarlierTurn)
            await CallAsync("send", new { message = "an earlier turn" });
        using var onlookers = new Onlookers(openCode, watch, sessionId, Require);
        using var performance = new Performance(openCode, _desk, beats)
        {
            Opening = onlookers.BeginWaitingAsync,
            BeforeRejection = () => git.DelayNextRun(SlowClose),
        };

        var sent = await CallAsync("send", new { message = performance.Prompt, wait_seconds = 200 });
        var playedByThen = performance.Played.Count;
        var recordsByThen = await Record.ReadAsync(openCode, sessionId, performance.Prompt);
        await performance.InterferencesDoneAsync();
        var records = await SettledRecordsAsync(performance);
        Outcome = OutcomeOf(sent);

        Require(recordsByThen.Count > 0 && (records.Count > 1 || performance.Played.Count == playedByThen), "the outcome came while the turn was running");
        CheckAgainstRecord("send", sent, records[0]);
        if (records.Count == 1)
            CheckAgainstModel(sent, performance.Played);
        if (hasNoticeAfter)
            await _desk.PostNoticeAsync("a notice after the turn");
        await CheckReadAsync(sent, performance, records);
        CheckBackground(sent, performance, records);
        records = await SettledRecordsAsync(performance);
        var hadBackgroundWork = performance.Played.Any(step => step.Beat.Move is Move.BackgroundCommand or Move.BackgroundSubagent);
        await onlookers.CheckListingAsync(records[^1], hadBackgroundWork);
        await CheckUndoAsync(sent, performance);
        performance.EndBackgroundWork();
        string[] earlier = hasEarlierTurn ? ["finished"] : [];
        await onlookers.CheckNewsAsync([.. earlier, .. records.Select(record => record.Outcome)], records, hadBackgroundWork);

        // A report from the background must not wake it during the next trial.
        if (hadBackgroundWork)
            await _desk.DeleteSessionAsync();

        return _faults.Count == 0 ? null : $"{string.Join("; ", _faults)}\nbeats: {string.Join(", ", beats)}\n{string.Join('\n', _log)}";
    }

    private static string OutcomeOf(ToolResult result) => Regex.Match(result.Text, @"\[([a-z ]+) · ").Groups[1].Value;

    private static List<string> PiecesIn(string text) => [.. Regex.Matches(text, @"<piece \d+>").Select(piece => piece.Value)];

    private static List<string> FilesIn(string text) => [.. Regex.Matches(text, @"marker-\w+-\d+\.txt").Select(file => file.Value).Distinct().Order()];

    /// <summary>OpenCode 2 runs a message that a failed turn left waiting, and a background report, as turns of their own.</summary>
    private async Task<IReadOnlyList<Record>> SettledRecordsAsync(Performance performance)
    {
        var quietChecks = 0;
        await Wait.Until(async () => (quietChecks = await _desk.IsBusyAsync() ? 0 : quietChecks + 1) == 8, "the session to settle", TimeSpan.FromMinutes(3));
        return await Record.ReadAsync(openCode, sessionId, performance.Prompt);
    }

    private void CheckAgainstRecord(string tool, ToolResult result, Record record)
    {
        Require(OutcomeOf(result) == record.Outcome, $"{tool} did not say {record.Outcome}");

        // Text that was streaming when a turn broke off may never be stored.
        var (pieces, stored) = (PiecesIn(result.Text), PiecesIn(string.Concat(record.Texts)));
        var mayHaveUnstored = record.Outcome != "finished" && pieces.Count == stored.Count + 1;
        Require(pieces.SkipLast(mayHaveUnstored ? 1 : 0).SequenceEqual(stored), $"{tool} did not give {string.Concat(stored)}");
        Require(!result.Text.Contains("notice", StringComparison.Ordinal) && !result.Text.Contains(ScriptedModel.Title, StringComparison.Ordinal), $"{tool} shows what is no answer");

        var typed = record.Prompts.Skip(1).Where(prompt => prompt.StartsWith("typed", StringComparison.Ordinal));
        Require(typed.All(text => result.Text.Contains($"added to this turn: \"{text}\"", StringComparison.Ordinal)), $"{tool} does not mention a typed message");
    }

    private void CheckAgainstModel(ToolResult sent, IReadOnlyList<(Beat Beat, string Text)> played)
    {
        var whole = played.Where(step => !step.Beat.IsRefused && !step.Beat.IsBroken).Select(step => step.Text).ToList();
        Require(PiecesIn(sent.Text).Where(whole.Contains).SequenceEqual(whole), $"send did not give all that the model said: {string.Concat(whole)}");
        var streamed = PiecesIn(sent.StreamedText());
        Require(streamed.Where(whole.Contains).SequenceEqual(whole), $"progress was {string.Concat(streamed)}");

        var last = played[^1].Beat;
        var endedWell = last.Move is Move.Stop && last.Interference != Interference.Escape;
        Require(!endedWell || Outcome == "finished", "the model's last reply was whole, and send did not say finished");
        Require(last.Interference != Interference.Escape || Outcome == "aborted", "Esc was pressed, and send did not say aborted");
    }

    private async Task CheckReadAsync(ToolResult sent, Performance performance, IReadOnlyList<Record> records)
    {
        var read = await CallAsync("read", new { wait_seconds = 60 });
        var transcript = await CallAsync("read", new { });
        if ((await SettledRecordsAsync(performance)).Count != records.Count)
            return;
        CheckAgainstRecord("read", read, records[^1]);
        Require(!transcript.Text.Contains("not running here", StringComparison.Ordinal), "read takes the turn for unfinished");

        // What is still in the background, and text that was never stored, can differ by the time of the read.
        var isComparable = records.Count == 1 && Outcome == "finished" && !sent.Text.Contains("background", StringComparison.Ordinal);
        Require(!isComparable || read.Text == sent.Text, "read differs from send");
    }

    private void CheckBackground(ToolResult sent, Performance performance, IReadOnlyList<Record> records)
    {
        var wasStopped = performance.Played.Any(step => step.Beat.Interference == Interference.Escape);
        if (!performance.HasBackgroundWork || wasStopped || records.Count > 1)
            return;
        Require(sent.Text.Contains("still running in the background", StringComparison.Ordinal), "send does not mention the background work");
    }

    private async Task CheckUndoAsync(ToolResult sent, Performance performance)
    {
        var records = await SettledRecordsAsync(performance);
        var written = FilesOnDisk(performance);

        // OpenCode 1.2 now and then fails to take a snapshot, and then cannot restore that step's files.
        var recorded = written.FindAll(file => openCode.Version != OpenCodeBinaries.Oldest || records[0].Files.Contains(file));
        if (records.Count == 1)
        {
            Require(FilesIn(sent.Text).SequenceEqual(recorded) || recorded.Count > MostFilesNamed, $"send did not name {string.Join(", ", recorded)}");
            var diff = FilesIn((await CallAsync("read", new { view = "diff", message_limit = 1 })).Text);
            Require(!recorded.Except(diff).Any() && !diff.Except(written).Any(), "the diff is not of the files that were written");
        }

        List<string> restored = [];
        for (var undone = 0; undone < records.Count; undone++)
            restored.AddRange(FilesIn((await CallAsync("send", new { command = "undo" })).Text.Split("brings it back")[0]));
        Require(restored.Order().SequenceEqual(recorded), "undo did not name the files that were written");
        Require(!FilesOnDisk(performance).Intersect(restored).Any(), "undo left a file that it named");
    }

    private List<string> FilesOnDisk(Performance performance) =>
        [.. Directory.GetFiles(openCode.Directory, $"{performance.Prompt}-*").Select(path => Path.GetFileName(path)).Order()];

    private async Task<ToolResult> CallAsync(string tool, object arguments)
    {
        var all = JsonSerializer.SerializeToNode(arguments)!.AsObject();
        (all["instance"], all["session"]) = (RandomTurns.Instance, sessionId);
        using var server = await McpServerProcess.StartAsync(registry);
        var result = await server.CallAsync(tool, all, within: TimeSpan.FromMinutes(4));
        _log.Add($"> {tool} {JsonSerializer.Serialize(arguments)}\n{result}");
        return result;
    }

    private void Require(bool holds, string fault)
    {
        if (!holds)
            _faults.Add(fault);
    }
}
