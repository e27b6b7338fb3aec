using System.Collections.Concurrent;
using System.Text.RegularExpressions;

namespace Rig;

/// <param name="Lost">Not stored, or its call did not end as finished.</param>
/// <param name="Samples">The server's resident bytes and descriptors, after each tenth of the sends.</param>
public sealed record SoakReport(
    int Sends, int Cuts, int Disturbed, int Lost, int Doubled, int Misdelivered, int Truncated, IReadOnlyList<(long Bytes, int Descriptors)> Samples, IReadOnlyList<string> Complaints);

/// <summary>Sends to two real OpenCodes through their launchers and an sshd, while their links are cut at random.</summary>
public static class Soak
{
    private const int ChatsPerInstance = 2;
    private const int SendsPerSession = 20;

    public static async Task<SoakReport> RunAsync(string version, int sends, int seed)
    {
        using var sshd = await Sshd.StartAsync();
        using var registry = new RegistryFolder();
        using Laptop first = await Laptop.StartAsync("laptop", version, sshd, registry), second = await Laptop.StartAsync("laptop-2", version, sshd, registry);
        using var server = await McpServerProcess.StartAsync(registry);
        await server.CallAsync("instances");
        Laptop[] laptops = [first, second];
        first.Link.Delay = second.Link.Delay = TimeSpan.FromMilliseconds(10);

        // A first turn loads much of OpenCode, which on a busy machine outlasts every gap between two cuts.
        foreach (var laptop in laptops)
            await server.CallAsync("send", new { instance = laptop.Name, message = "Warm up." }, within: TimeSpan.FromMinutes(3));
        var (done, samples, started) = (new ConcurrentQueue<Sent>(), new ConcurrentQueue<(long, int)>(), 0);

        using var finished = new CancellationTokenSource();
        var cutting = Task.WhenAll(laptops.Select((laptop, index) => CutAtRandomAsync(laptop.Link, new Random(seed + index), finished.Token)));
        await Task.WhenAll(laptops.SelectMany(laptop => Enumerable.Range(0, ChatsPerInstance).Select(_ => ChatAsync(laptop))));
        await finished.CancelAsync();
        var cuts = (await cutting).Sum();

        var stored = (await Task.WhenAll(laptops.Select(StoredAsync))).SelectMany(prompts => prompts).ToLookup(prompt => prompt.Text, prompt => prompt.Session);
        List<string> complaints = [];
        int Count(string fault, Func<Sent, bool> applies)
        {
            var faulty = done.Where(applies).ToList();
            complaints.AddRange(faulty.Select(sent => $"{fault}: {sent.Prompt} to {sent.Laptop.Name}\n{sent.Result}"));
            return faulty.Count;
        }

        return new(
            done.Count,
            cuts,
            Disturbed: done.Count(sent => sent.Result.ProgressText.Contains("is down", StringComparison.Ordinal)),
            Count("lost", sent => !stored[sent.Prompt].Any() || !sent.Result.Text.Contains("[finished", StringComparison.Ordinal)),
            Count("doubled", sent => stored[sent.Prompt].Count() > 1 || sent.Laptop.Sandbox.Model.AskCount(sent.Prompt) > 1),
            Count("misdelivered", sent => stored[sent.Prompt].Any(session => session != sent.Session)
                || laptops.Any(other => other != sent.Laptop && other.Sandbox.Model.AskCount(sent.Prompt) > 0)),
            Count("truncated", sent => !sent.Result.Text.StartsWith(sent.Reply + "\n\n[", StringComparison.Ordinal) || sent.Result.StreamedText() != sent.Reply),
            [.. samples],
            complaints);

        async Task ChatAsync(Laptop laptop)
        {
            var session = "new";
            for (int own = 0, number; (number = Interlocked.Increment(ref started)) <= sends; own++)
            {
                var words = Enumerable.Range(0, 8).Select(word => $"<{number}.{word}>").ToList();
                var prompt = laptop.Sandbox.Model.Script(words.Aggregate(new Step(), (step, word) => step.Say(word).Delay(TimeSpan.FromMilliseconds(20))));
                var wanted = own % SendsPerSession == 0 ? "new" : session;
                var result = await server.CallAsync("send", new { instance = laptop.Name, session = wanted, message = prompt }, within: TimeSpan.FromMinutes(6));
                session = wanted == "new" && Regex.Match(result.Text, @"session (ses_\w+)") is { Success: true } made ? made.Groups[1].Value : wanted;
                done.Enqueue(new(laptop, session, prompt, string.Concat(words), result));
                if (number % Math.Max(1, sends / 10) == 0)
                    samples.Enqueue((server.Process.ResidentBytes, server.Process.DescriptorCount));
            }
        }
    }

    private static async Task<int> CutAtRandomAsync(FaultProxy link, Random random, CancellationToken finished)
    {
        for (var cuts = 0; ; cuts++)
        {
            await Task.Delay(random.Next(500, 8_000), finished).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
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

    private sealed record Sent(Laptop Laptop, string Session, string Prompt, string Reply, ToolResult Result);
}
