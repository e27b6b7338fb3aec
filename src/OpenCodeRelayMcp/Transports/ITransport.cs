using OpenCodeRelay.Registry;

namespace OpenCodeRelayMcp.Transports;

/// <summary>One way to find OpenCode servers and open connections to them. It never speaks to OpenCode itself.</summary>
internal interface ITransport : IAsyncDisposable
{
    /// <summary>
    /// What is registered now. Every tool call starts here, concurrently, so it must be cheap and must not wait
    /// for a source that is known to be down. A broken source is a <see cref="Problem"/>, never an exception.
    /// </summary>
    Task<Discovery> DiscoverAsync(CancellationToken cancellation);

    /// <summary>Just after a discovery, for what looks and heartbeats have shown since. A costly source need not be read again.</summary>
    Task<Discovery> DiscoverAgainAsync(CancellationToken cancellation) => DiscoverAsync(cancellation);
}

internal sealed record Discovery(IReadOnlyList<Endpoint> Endpoints, IReadOnlyList<Problem> Problems)
{
    /// <summary>By <see cref="Endpoint.Launch"/>. These change all the time, so they are no part of an endpoint.</summary>
    public IReadOnlyDictionary<string, FolderReport> Folders { get; init; } = new Dictionary<string, FolderReport>();

    /// <summary>Likewise: when each registration was last written or touched, by its relay's clock.</summary>
    public IReadOnlyDictionary<string, decimal> Heartbeats { get; init; } = new Dictionary<string, decimal>();

    public IReadOnlyList<Candidate> Candidates { get; init; } = [];

    public static Discovery Of(IReadOnlyList<Discovery> parts)
    {
        if (parts is [var only])
            return only;
        return new([.. parts.SelectMany(part => part.Endpoints)], [.. parts.SelectMany(part => part.Problems)])
        {
            Folders = parts.SelectMany(part => part.Folders).DistinctBy(entry => entry.Key).ToDictionary(),
            Heartbeats = parts.SelectMany(part => part.Heartbeats).DistinctBy(entry => entry.Key).ToDictionary(),
            Candidates = [.. parts.SelectMany(part => part.Candidates)],
        };
    }
}

/// <summary>A place where a server may be. Discovery does not wait to find out, since the answer may never come.</summary>
/// <param name="LookAsync">Ends within seconds. If a server is there, the next discovery has it.</param>
internal sealed record Candidate(string Name, Func<Task> LookAsync)
{
    /// <summary>It is a likely place, and the first look at it has not ended.</summary>
    public bool IsUnanswered { get; init; }

    /// <summary>The first look began just now, so a listing may wait a little for it.</summary>
    public bool IsNew { get; init; }

    /// <summary>It is unlikely to answer, so it is looked at only when it is named.</summary>
    public bool IsSaidOffline { get; init; }

    public string WhyAbsent => IsSaidOffline
        ? $"{Name.OneLine()} is offline, says Tailscale, and no OpenCode answers there. Wake it, or call instances."
        : $"{Name.OneLine()} is online, but no OpenCode answers there. Start one on it, or call instances.";
}

/// <summary>Something that a person should fix: a relay that is down, a broken file, an open folder.</summary>
/// <param name="Text">One sentence or two: what is wrong, where, and the cure.</param>
/// <param name="HidesInstances">True when the source could not be read, so that instances may be missing.</param>
internal sealed record Problem(string Text, bool HidesInstances = false);
