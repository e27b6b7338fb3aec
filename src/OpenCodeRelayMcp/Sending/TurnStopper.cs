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
        var giveUp = connection.Now + ToStop;
        for (var pause = TimeSpan.FromMilliseconds(10); work.IsAnythingRunning; pause *= 1.5)
        {
            if (connection.Now > giveUp)
            {
                throw new CallException(
                    $"{connection.Instance.Name} was told to stop session {work.SessionId}, "
                    + $"but it is still running after {ToStop.TotalSeconds:0} s. Call abort again.");
            }

            work = await connection.RetryAsync(async instance =>
            {
                await TellToStopAsync(connection.Client, work);
                await RejectAsync(instance.Client, work.Requests);
                await connection.PauseAsync(pause);
                var workload = await instance.GetWorkloadAsync(expectRequests: false, connection.Token);
                return workload.Of(work.SessionId);
            });

            // A stopped subagent's report can wake its parent, so a parent that stays busy is told again.
            if (pause > TimeSpan.FromMilliseconds(50))
                _toldToStop.Remove(work.SessionId);
        }
    }

    private async Task TellToStopAsync(IOpenCode client, Work work)
    {
        // The root goes first: stopping only a subagent lets its parent go on.
        var running = work.IsBusy ? work.Subagents.Prepend(work.SessionId) : work.Subagents;
        foreach (var session in running.Except(_toldToStop).ToList())
        {
            await client.AbortAsync(session, connection.Token);
            _toldToStop.Add(session);
        }
    }

    /// <summary>Some versions keep an aborted turn open, and its request on screen, until the request is answered.</summary>
    private async Task RejectAsync(IOpenCode client, IEnumerable<Request> requests)
    {
        foreach (var request in requests)
        {
            try
            {
                await client.AnswerAsync(request, new Rejection(null), connection.Token);
            }
            catch (OpenCodeException failure) when (failure.IsRefusal)
            {
                // The request ended with its turn.
            }
        }
    }
}
