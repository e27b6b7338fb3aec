namespace Rig;

/// <summary>Now and then makes a single request fail with HTTP 500, or stall for good before or after OpenCode has acted on it.</summary>
internal sealed class RequestFaults(int seed)
{
    private const int OneInFails = 60;
    private const int OneInStalls = 400;

    /// <summary>The product asks a failed question again at once, and two failures in a row are no longer a single one.</summary>
    private static readonly TimeSpan BetweenFailures = TimeSpan.FromSeconds(2);

    private readonly Random _random = new(seed);
    private readonly HashSet<int> _mutedConnections = [];
    private DateTime _quietUntil;

    public int Failed { get; private set; }

    public int Stalled { get; private set; }

    public Verdict Judge(Chunk chunk)
    {
        if (chunk.Direction == Direction.ToClient)
            return _mutedConnections.Remove(chunk.Connection) ? Verdict.Mute : Verdict.Pass;
        if (!HttpFaults.IsRequest(chunk, "."))
            return Verdict.Pass;
        if (_random.Next(OneInFails) == 0 && DateTime.UtcNow > _quietUntil)
        {
            (Failed, _quietUntil) = (Failed + 1, DateTime.UtcNow + BetweenFailures);
            return Verdict.ServerError;
        }

        if (_random.Next(OneInStalls) != 0)
            return Verdict.Pass;
        if (++Stalled % 2 == 0)
            return Verdict.Mute;
        _mutedConnections.Add(chunk.Connection);
        return Verdict.Pass;
    }
}
