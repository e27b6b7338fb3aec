using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Stops a turn and its subagents, and returns only after seeing them stop.</summary>
internal sealed class TurnStopper(InstanceConnection connection)
{
    private static readonly TimeSpan ToStop = TimeSpan.FromSeconds(15);

    private readonly HashSet<string> _toldToStop = [];

    public async Task StopAsync(Work work)
    {
        var giveUp = connection.Clock.Now + ToStop;
        var pauses = new Backoff(TimeSpan.FromMilliseconds(10), ToStop / 5, factor: 1.5);
        while (work.IsAnythingRunning)
        {
            if (connection.Clock.Now > giveUp)
            {
                throw new CallException(
                    $"{connection.Instance.Name} was told to stop session {work.SessionId}, "
                    + $"but it is still running after {ToStop.TotalSeconds:0} s. Call abort again.");
            }

            await connection.RetryAsync(_ => TellToStopAsync(work));
            var pause = pauses.Next();
            await connection.PauseAsync(pause);
            work = (await connection.GetWorkloadAsync()).Of(work.SessionId);

            // A stopped subagent's report can wake its parent, so a parent that stays busy is told again.
            if (pause > TimeSpan.FromMilliseconds(50))
                _toldToStop.Remove(work.SessionId);
        }
    }

    private async Task TellToStopAsync(Work work)
    {
        // The root goes first: stopping only a subagent lets its parent go on.
        var running = work.IsBusy ? work.Subagents.Prepend(work.SessionId) : work.Subagents;
        foreach (var session in running.Except(_toldToStop).ToList())
        {
            await connection.Client.AbortAsync(session, connection.Token);
            _toldToStop.Add(session);
        }

        // Some versions keep an aborted turn open, and its request on screen, until the request is answered.
        foreach (var request in work.Requests)
        {
            try
            {
                await connection.Instance.Client.AnswerAsync(request, new Rejection(null), connection.Token);
            }
            catch (OpenCodeException failure) when (failure.IsRefusal)
            {
                // The request ended with its turn.
            }
        }
    }
}
