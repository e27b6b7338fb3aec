using System.Collections.Concurrent;
using OpenCode.Client.Http;

namespace OpenCode.Client.Terminals;

/// <summary>
/// Runs a script in one of OpenCode's terminals, which is the one way to start a program that every version has. That takes
/// three round trips: to open the terminal, to read it, and to close it.
/// </summary>
/// <param name="socket">Takes a terminal's id, as does <paramref name="close"/>.</param>
internal abstract class ScriptRunner(FolderLink link, Route socket, Route close)
{
    private const string AnyOfOurs = "opencode-relay ";

    private static readonly string OfThisProcess = $"{AnyOfOurs}{Guid.NewGuid():N} ";
    private static readonly TimeSpan ToClose = TimeSpan.FromSeconds(2);
    private static readonly ConcurrentDictionary<string, bool> TitlesInUse = new();

    protected FolderLink Link => link;

    public async Task<ScriptAnswer> RunAsync(Script script, string folder, IReadOnlyList<string> arguments, CancellationToken cancellation)
    {
        var mark = $"{Guid.NewGuid():N}";
        var title = OfThisProcess + mark;
        TitlesInUse[title] = true;

        // Never hung up on, because only its answer says what to close.
        var opening = OpenAsync(ToBody(script, title, mark, [folder, .. arguments]), CancellationToken.None);
        var sweeping = CloseLeftoversAsync(cancellation);
        try
        {
            using var exchange = await link.OpenSocketAsync(socket, [(await opening.WaitAsync(cancellation)).Id], cancellation);
            var output = await exchange.TalkAsync((terminal, heard) => TerminalOutput.ReadAsync(terminal, heard, exchange.Token));
            return ScriptAnswer.Parse(output, mark);
        }
        finally
        {
            TitlesInUse.TryRemove(title, out _);

            // From 1.17 on, OpenCode keeps the descriptors of a terminal whose program ended before it was closed.
            await Task.WhenAll(CloseAsync(opening), sweeping).EndsWithinAsync(ToClose, cancellation: CancellationToken.None);
        }
    }

    protected abstract Task<TerminalWire> OpenAsync(NewTerminalBody body, CancellationToken cancellation);

    protected abstract Task<List<TerminalWire>> ListAsync(CancellationToken cancellation);

    private static NewTerminalBody ToBody(Script script, string title, string mark, string[] arguments)
    {
        string[] forFrame = [mark, $"{script.Longest.TotalSeconds:0}", $"{TerminalOutput.MostBytes}", script.RunsToItsEnd ? "yes" : "no"];

        // OpenCode would make a login shell of a command named sh. It repeats the arguments in its replies, but no variable.
        return new(title, "env", ["sh", "-c", "eval \"$RELAY_SCRIPT\"", "sh", .. forFrame, .. arguments], new() { ["RELAY_SCRIPT"] = script.Text });
    }

    private static bool IsLeftOver(TerminalWire terminal)
    {
        if (terminal.Title.StartsWith(OfThisProcess, StringComparison.Ordinal))
            return !TitlesInUse.ContainsKey(terminal.Title);
        return terminal.Title.StartsWith(AnyOfOurs, StringComparison.Ordinal) && terminal.Status == "exited";
    }

    /// <summary>After a cut, or a server that was killed. What fails here is tried again by the next run.</summary>
    private async Task CloseLeftoversAsync(CancellationToken cancellation) =>
        await Task.WhenAll((await ListAsync(cancellation)).Where(IsLeftOver).Select(CloseAsync));

    private async Task CloseAsync(Task<TerminalWire> opening) => await CloseAsync(await opening);

    private Task CloseAsync(TerminalWire terminal) => link.SendAsync(close, [terminal.Id], null, CancellationToken.None);
}
