using System.Text.RegularExpressions;

namespace Rig;

/// <summary>Holds what <c>instances</c> and <c>watch</c> say of one random turn to what OpenCode stored.</summary>
internal sealed class Onlookers(OpenCodeServer openCode, WatchProcess watch, string sessionId, Action<bool, string> require) : IDisposable
{
    private readonly RegistryFolder _registry = new();
    private readonly FaultProxy _proxy = new(openCode.Port);
    private McpServerProcess? _waiter;
    private PendingCall? _wait;

    /// <summary>Returns once a new process's <c>instances</c> is waiting for the turn, which must be running.</summary>
    public async Task BeginWaitingAsync()
    {
        _registry.Register(RandomTurns.Instance, openCode, _proxy.Port);
        _waiter = await McpServerProcess.StartAsync(_registry, Patience.ForSigns);
        var listens = _proxy.SeeRequest("GET .*/event");
        _wait = _waiter.Begin("instances", new { wait_seconds = 200 });
        await listens;
    }

    public async Task CheckListingAsync(Record last, bool hasBackgroundWork)
    {
        using var server = await McpServerProcess.StartAsync(_registry, Patience.ForSigns);
        var listing = (await server.CallAsync("instances")).Text;
        var isToldOfBackground = hasBackgroundWork && Regex.IsMatch(listing, "still running in the background|: busy");
        require(isToldOfBackground || listing.Contains($"Last turn {last.Outcome} ", StringComparison.Ordinal), $"instances did not say {last.Outcome}:\n{listing}");
    }

    /// <param name="outcomes">Of each turn of the session, oldest first.</param>
    /// <param name="hadBackgroundWork">Its end can start more turns, and a subagent's is waited for.</param>
    public async Task CheckNewsAsync(IReadOnlyList<string> outcomes, IReadOnlyList<Record> records, bool hadBackgroundWork)
    {
        var waited = (await _wait!.ResultAsync()).Text;
        var said = Regex.Match(waited, $"^{RandomTurns.Instance} (finished|failed|aborted)[ .].*{sessionId}").Groups[1].Value;
        require(records.Any(record => record.Outcome == said) || (hadBackgroundWork && said != ""), $"instances with wait_seconds said:\n{waited}");

        await Wait.Until(() => !Missing().Any(), "watch to announce each turn").ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var agrees = hadBackgroundWork ? !Missing().Any() : Announced().SequenceEqual(outcomes);
        require(agrees, $"watch announced [{string.Join(", ", Announced())}], not [{string.Join(", ", outcomes)}]");

        IEnumerable<string> Missing() => outcomes.Where(outcome => Announced().Count(outcome.Equals) < outcomes.Count(outcome.Equals));
    }

    public void Dispose()
    {
        _waiter?.Dispose();
        _proxy.Dispose();
        _registry.Dispose();
    }

    private List<string> Announced() => [.. watch.Events.Where(heard => heard.Session == sessionId).Select(heard => (string?)heard.Json["outcome"] ?? heard.Event)];
}
