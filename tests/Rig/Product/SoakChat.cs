using System.Text.RegularExpressions;

namespace Rig;

/// <summary>One message of the soak, and what must have become of it.</summary>
/// <param name="Outcome">"refused" for one that must not have been delivered.</param>
/// <param name="Reply">Null where it depends on a race.</param>
/// <param name="Events">What <c>watch</c> must announce for it.</param>
internal sealed record Sent(Laptop Laptop, string Session, string Prompt, ToolResult Result, string Outcome, string? Reply, params string[] Events)
{
    /// <summary>Otherwise the call began in the middle of the reply, or was not the last to follow it.</summary>
    public bool StreamsWholeReply { get; init; } = true;

    public int Pictures { get; init; }
}

/// <summary>One chat of the soak. Most of its rounds are one message; the others send a second while the first is running.</summary>
/// <param name="isHeavy">Every message has a picture of 3 MB. Otherwise those of every fourth round have one of 160 kB.</param>
internal sealed class SoakChat(Laptop laptop, SoakServer server, WatchProcess watch, bool isHeavy)
{
    private static readonly string Light = SampleFiles.Url("light.png", Png.Of(400, 400));

    private string _session = "new";
    private int _rounds;
    private string? _picture;

    /// <summary>Each request to the model repeats every picture of its session.</summary>
    private int RoundsPerSession => isHeavy ? 3 : 20;

    private ScriptedModel Model => laptop.Sandbox.Model;

    /// <param name="number">Decides the kind of round, and makes its words unlike any other's.</param>
    public async Task<Sent[]> PlayRoundAsync(int number)
    {
        if (_rounds++ % RoundsPerSession == 0)
            _session = "new";
        var kind = _session == "new" ? -1 : number % 13;

        // After a kill, a chat picks up the latest turn of its session. That is no help with two turns, or no session yet.
        using var spared = kind is -1 or 1 or 3 or 5 or 7 ? server.Spare() : null;
        var light = number % 4 == 0 ? Light : null;
        _picture = isHeavy ? SampleFiles.Url("heavy.png", SampleFiles.Heavy) : light;
        Sent[] round = kind switch
        {
            1 => await SendBesideAsync(number, "steer"),
            3 => await SendBesideAsync(number, "queue"),
            5 => await SendBesideAsync(number, "interrupt"),
            7 => await SteerAsItEndsAsync(number),
            9 => [await FailAsync()],
            11 => [await ApproveAsync(number)],
            _ => [await SendPlainAsync(number)],
        };
        return [.. round.Select(sent => sent with { Pictures = _picture is null ? 0 : 1 })];
    }

    private static IEnumerable<string> WordsOf(string round) => Enumerable.Range(0, 8).Select(word => $"<{round}.{word}>");

    private static string Text(string round) => string.Concat(WordsOf(round));

    private static Step Saying(string round) =>
        WordsOf(round).Aggregate(new Step(), (step, word) => step.Say(word).Delay(TimeSpan.FromMilliseconds(20)));

    /// <returns>False if the call ended first, without the reply that the report holds it to.</returns>
    private static async Task<bool> ReachesAsync(Gate gate, Task call)
    {
        if (await Task.WhenAny(gate.ReachedAsync(TimeSpan.FromMinutes(7)), call) != call)
            return true;
        gate.Open();
        return false;
    }

    /// <summary>
    /// Calls again, as a chat would, only if it is told that OpenCode turned a change down, or if it was left in doubt and
    /// finds that nothing arrived. A failed question must never show.
    /// </summary>
    private async Task<ToolResult> SendAsync(string? message, string? ifBusy = null, string? request = null)
    {
        var (attach, model) = (message is null ? null : _picture, _session == "new" ? SampleFiles.SeeingModel : null);
        var arguments = new { instance = laptop.Name, session = _session, message, if_busy = ifBusy, request, approve = request is null ? null : "once", attach, model };
        while (true)
        {
            var result = await server.CallAsync("send", arguments);
            if (SoakServer.IsInDoubt(result))
            {
                var session = (await ReadAsync(waitSeconds: 0)).Text;
                if (request is null ? session.Contains(message!, StringComparison.Ordinal) : !session.Contains(request, StringComparison.Ordinal))
                    return await ReadAsync(waitSeconds: 300) with { WasPickedUp = true };
            }
            else if (!Regex.IsMatch(result.Text, "(POST|DELETE) was made to fail"))
            {
                return result;
            }
        }
    }

    private async Task<ToolResult> ReadAsync(int waitSeconds)
    {
        while (true)
        {
            var result = await server.CallAsync("read", new { instance = laptop.Name, session = _session, wait_seconds = waitSeconds });
            if (!SoakServer.IsInDoubt(result))
                return waitSeconds == 0 && result.IsError ? throw new InvalidOperationException($"The check for a message failed: {result}") : result;
        }
    }

    private async Task<Sent> SendPlainAsync(int number)
    {
        var prompt = Model.Script(Saying($"{number}"));
        var result = await SendAsync(prompt);
        if (_session == "new" && Regex.Match(result.Text, @"session (ses_\w+)") is { Success: true } made)
            _session = made.Groups[1].Value;
        return new(laptop, _session, prompt, result, "finished", Text($"{number}"), "finished");
    }

    private async Task<Sent> FailAsync()
    {
        var prompt = Model.Script(new Step().Fail(400, "The provider refuses"));
        return new(laptop, _session, prompt, await SendAsync(prompt), "failed", Reply: null, "failed");
    }

    private async Task<Sent> ApproveAsync(int number)
    {
        var prompt = Model.Script(laptop.Sandbox.Tools.Shell($"touch {number}.txt"), Saying($"{number}"));
        var asking = await SendAsync(prompt);
        var request = Regex.Match(asking.Text, "\"request\": \"(\\w+)\"").Groups[1].Value;
        if (request.Length == 0)
            return new(laptop, _session, prompt, asking, "waiting", Reply: null, "waiting");

        // A request that is answered while the watch is cut off was never due.
        await watch.WaitForAsync(heard => (string?)heard.Json["request"]?["id"] == request, $"the announcement of {request}");
        return new(laptop, _session, prompt, await SendAsync(null, request: request), "finished", Text($"{number}"), "waiting", "finished") { StreamsWholeReply = false };
    }

    /// <summary>The first turn is held open until OpenCode has the second message, so each call's result is known beforehand.</summary>
    private async Task<Sent[]> SendBesideAsync(int number, string ifBusy)
    {
        var gate = new Gate();
        var (first, second) = (Model.Script(Saying($"{number}a").WaitAt(gate)), Model.Script(Saying($"{number}b")));
        var running = SendAsync(first);
        if (!await ReachesAsync(gate, running))
            return [new(laptop, _session, first, await running, "finished", Text($"{number}a"), "finished")];
        var beside = await SendOnceFirstHasStartedAsync(second, ifBusy);
        gate.Open();

        var (one, two, both) = (Text($"{number}a"), Text($"{number}b"), $"{Text($"{number}a")}\n\n{Text($"{number}b")}");
        Sent earlier = new(laptop, _session, first, await running, "finished", one, "finished");
        Sent later = new(laptop, _session, second, await beside, "finished", two, "finished");
        return ifBusy switch
        {
            "steer" => [earlier with { Reply = both }, later with { Reply = both, Events = [], StreamsWholeReply = false }],
            "interrupt" => [earlier with { Outcome = "aborted", Reply = null }, later],
            _ when OpenCodeBinaries.IsV2(laptop.Sandbox.Version) => [earlier, later],
            _ => [earlier, later with { Outcome = "refused", Reply = null, Events = [] }],
        };
    }

    /// <returns>The call, once OpenCode has its message or it has ended.</returns>
    private async Task<Task<ToolResult>> SendOnceFirstHasStartedAsync(string message, string ifBusy)
    {
        var call = SendAsync(message, ifBusy);
        await Wait.Until(
            async () =>
            {
                // Each look costs OpenCode the whole session, and the turns need the CPU more.
                await Task.WhenAny(call, Task.Delay(200));
                return call.IsCompleted || await Stored.HasReceivedAsync(laptop.Local, laptop.Sandbox.Version, _session, message);
            },
            "OpenCode to have the second message",
            TimeSpan.FromMinutes(3));
        return call;
    }

    /// <summary>Whether the second message still joins the first turn is left to chance, and its result must say which.</summary>
    private async Task<Sent[]> SteerAsItEndsAsync(int number)
    {
        var gate = new Gate();
        var (first, second) = (Model.Script(Saying($"{number}a").WaitAt(gate)), Model.Script(Saying($"{number}b")));
        var running = SendAsync(first);
        if (!await ReachesAsync(gate, running))
            return [new(laptop, _session, first, await running, "finished", Text($"{number}a"), "finished")];
        var steering = SendAsync(second, "steer");
        await Task.Delay(number * 37 % 200);
        gate.Open();

        var result = await steering;
        var hasJoined = result.Text.Contains("was steered into", StringComparison.Ordinal);
        var (one, two) = (Text($"{number}a"), Text($"{number}b"));
        var reply = hasJoined ? $"{one}\n\n{two}" : two;
        return
        [
            new(laptop, _session, first, await running, "finished", hasJoined ? null : one, "finished"),
            new(laptop, _session, second, result, "finished", reply, hasJoined ? [] : ["finished"]) { StreamsWholeReply = false },
        ];
    }
}
