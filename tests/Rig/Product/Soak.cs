using System.Collections.Concurrent;

namespace Rig;

/// <param name="Doubts">Calls that a kill of the server left in doubt.</param>
/// <param name="TurnedAway">Calls that a new server refused during a cut, and that were made again.</param>
/// <param name="Lost">Not stored, or its call did not end as it should have.</param>
/// <param name="Truncated">Its reply or its picture did not arrive whole.</param>
/// <param name="Misannounced">Sessions of which <c>watch</c> did not print exactly the events that were due.</param>
/// <param name="Samples">The server's, or else the gateway's, resident bytes and descriptors, after each tenth of the rounds.</param>
public sealed record SoakReport(
    int Sends, int WithPictures, int Cuts, int Kills, int Doubts, int TurnedAway,
    int FailedRequests, int StalledRequests, int Disturbed, int Lost, int Doubled, int Misdelivered, int Truncated, int Events, int Misannounced,
    IReadOnlyList<(long Bytes, int Descriptors)> Samples, IReadOnlyList<string> Complaints);

/// <summary>Sends to two real OpenCodes through their launchers and an sshd, while links are cut, single requests fail or stall, and <c>watch</c> follows.</summary>
public static class Soak
{
    private const int ChatsPerInstance = 2;

    public static async Task<SoakReport> RunAsync(string version, int rounds, int seed, bool throughGateway = false, bool isHeavy = false)
    {
        using var sshd = await Sshd.StartAsync();
        using var registry = new RegistryFolder();
        using FaultProxy toFirst = new(0), toSecond = new(0);
        using var first = await Laptop.StartAsync("laptop", version, sshd, registry, toFirst);
        using var second = await Laptop.StartAsync("laptop-2", version, sshd, registry, toSecond);
        using var server = await SoakServer.StartAsync(registry, throughGateway);
        await server.CallAsync("instances", new { });
        Laptop[] laptops = [first, second];
        first.Link.Delay = second.Link.Delay = TimeSpan.FromMilliseconds(10);

        // A first turn loads much of OpenCode, which on a busy machine outlasts every gap between two cuts.
        foreach (var laptop in laptops)
            await server.CallAsync("send", new { instance = laptop.Name, message = "Warm up." });
        using var watch = await WatchProcess.StartAsync(registry, afterMs: 0);
        var (done, samples, started) = (new ConcurrentQueue<Sent>(), new ConcurrentQueue<(long, int)>(), 0);

        RequestFaults[] faults = [new(seed), new(seed + 1)];
        toFirst.AddHook(faults[0].Judge);
        toSecond.AddHook(faults[1].Judge);
        using var finished = new CancellationTokenSource();
        var cutting = Task.WhenAll(laptops.Select((laptop, index) => CutAtRandomAsync(laptop.Link, new Random(seed + index), finished.Token)));
        var killing = server.KillAtRandomAsync(new Random(seed), finished.Token);
        await Task.WhenAll(laptops.SelectMany(laptop => Enumerable.Range(0, ChatsPerInstance).Select(_ => ChatAsync(laptop))));
        await finished.CancelAsync();
        var cuts = (await cutting).Sum();

        // A stall of the last look must be got over with no cut to help.
        var misannounced = await MisannouncedAsync(watch, done);
        var stored = (await Task.WhenAll(laptops.Select(StoredAsync))).SelectMany(prompts => prompts).ToLookup(prompt => prompt.Text, prompt => prompt.Session);
        List<string> complaints = [.. misannounced];
        int Count(string fault, Func<Sent, bool> applies)
        {
            var faulty = done.Where(applies).ToList();
            complaints.AddRange(faulty.Select(sent => $"{fault}: {sent.Prompt} to {sent.Laptop.Name}\n{sent.Result}"));
            return faulty.Count;
        }

        return new(
            done.Count,
            done.Sum(sent => sent.Pictures),
            cuts,
            await killing,
            server.Doubts,
            server.TurnedAway,
            faults.Sum(fault => fault.Failed),
            faults.Sum(fault => fault.Stalled),
            Disturbed: done.Count(sent => sent.Result.ProgressText.Contains("is down", StringComparison.Ordinal)),
            Count("lost", sent => sent.Outcome != "refused" && (!stored[sent.Prompt].Any() || !sent.Result.Text.Contains($"[{sent.Outcome}", StringComparison.Ordinal))),
            Count("doubled", sent => stored[sent.Prompt].Count() > (sent.Outcome == "refused" ? 0 : 1) || sent.Laptop.Sandbox.Model.AskCount(sent.Prompt) > 1),
            Count("misdelivered", sent => stored[sent.Prompt].Any(session => session != sent.Session)
                || laptops.Any(other => other != sent.Laptop && other.Sandbox.Model.AskCount(sent.Prompt) > 0)),
            Count("truncated", sent => IsTruncated(sent) || HasWrongPictures(sent)),
            watch.Events.Count,
            misannounced.Count,
            [.. samples],
            complaints);

        async Task ChatAsync(Laptop laptop)
        {
            var chat = new SoakChat(laptop, server, watch, isHeavy);
            for (int number; (number = Interlocked.Increment(ref started)) <= rounds;)
            {
                Array.ForEach(await chat.PlayRoundAsync(number), done.Enqueue);
                if (number % Math.Max(1, rounds / 10) == 0)
                    samples.Enqueue((server.Process.ResidentBytes, server.Process.DescriptorCount));
            }
        }
    }

    private static bool HasWrongPictures(Sent sent) =>
        sent.Laptop.Sandbox.Model.RequestsWith(sent.Prompt).Any(request => request.Files.Count != sent.Pictures);

    private static bool IsTruncated(Sent sent) => sent.Reply is { } reply
        && (!sent.Result.Text.StartsWith(reply + "\n\n[", StringComparison.Ordinal) || (sent.StreamsWholeReply && !sent.Result.WasPickedUp && sent.Result.StreamedText() != reply));

    private static async Task<List<string>> MisannouncedAsync(WatchProcess watch, IEnumerable<Sent> done)
    {
        var due = done.GroupBy(sent => sent.Session).ToDictionary(session => session.Key, session => session.SelectMany(sent => sent.Events).ToList());
        var allAnnounced = Wait.Until(() => due.All(session => watch.Of(session.Key).Count >= session.Value.Count), "the last events");
        await allAnnounced.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return
        [
            .. due.Keys.Union(watch.Events.Select(heard => heard.Session ?? ""))
                .Select(session => (session, Due: string.Join(' ', due.GetValueOrDefault(session) ?? []), Printed: string.Join(' ', watch.Of(session))))
                .Where(events => events.Due != events.Printed)
                .Select(events => $"misannounced: {events.session}\n  due:     {events.Due}\n  printed: {events.Printed}"),
        ];
    }

    private static async Task<int> CutAtRandomAsync(FaultProxy link, Random random, CancellationToken finished)
    {
        for (var cuts = 0; ; cuts++)
        {
            // One gap in five is long enough for a stalled request to be noticed.
            await Task.Delay(cuts % 5 == 4 ? 20_000 : random.Next(500, 8_000), finished).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (finished.IsCancellationRequested)
                return cuts;
            link.Cut();
        }
    }

    private static async Task<IEnumerable<(string Session, string Text)>> StoredAsync(Laptop laptop)
    {
        var version = laptop.Sandbox.Version;
        List<(string, string)> prompts = [];
        foreach (var session in await Stored.SessionIdsAsync(laptop.Local, version))
            prompts.AddRange((await Stored.PromptsAsync(laptop.Local, version, session)).Select(text => (session, text)));
        return prompts;
    }
}
