using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Benchmarks;

/// <summary>Times the same tokens to two readers: one of OpenCode's own stream, and the chat behind the tunnel.</summary>
internal static class TokenBench
{
    private const int Tokens = 30;

    /// <summary>Wider than any deliberate batching, OpenCode's or ours.</summary>
    private static readonly TimeSpan Gap = TimeSpan.FromMilliseconds(150);

    public static async Task RunAsync(Laptop laptop, McpServerProcess server, string label, bool mustStream)
    {
        var (said, seen) = (new long[Tokens], new ConcurrentDictionary<string, long>());
        using var events = new StreamReader(await laptop.OpenEventsAsync());
        using var over = new CancellationTokenSource();
        var reading = Task.Run(async () =>
        {
            while (await events.ReadLineAsync(over.Token) is { } line)
                seen.TryAdd(Regex.Match(line, "\"delta\":\"(token\\d+;)").Groups[1].Value, Stopwatch.GetTimestamp());
        });
        var step = Enumerable.Range(0, Tokens).Aggregate(new Step(), (script, index) => script.Delay(Gap).Do(() => said[index] = Stopwatch.GetTimestamp()).Say($"token{index};"));

        var result = await server.CallAsync("send", new { instance = laptop.Name, message = laptop.Sandbox.Model.Script(step.Delay(Gap)) });
        await over.CancelAsync();
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (result.Progress.Count < Tokens && !mustStream)
        {
            Console.WriteLine($"{label} sends no progress notification for each token");
            return;
        }

        Sample Delays(Func<string, long> arrival) => new([.. said.Select((sent, index) => Sample.Between(sent, arrival($"token{index};")))]);
        Delays(token => seen[token]).Print($"{label} floor: token to OpenCode's own stream");
        Delays(token => result.Progress.First(notice => notice.Message.Contains(token, StringComparison.Ordinal)).Timestamp).Print($"{label} token to progress notification");
    }
}
