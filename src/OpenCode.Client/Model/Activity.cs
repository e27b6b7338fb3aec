namespace OpenCode.Client;

/// <summary>What one OpenCode process is doing. Another process on the same sessions has its own.</summary>
/// <param name="Requests">Only those that a running tool call is still waiting on.</param>
public sealed record Activity(IReadOnlyList<BusySession> Busy, IReadOnlyList<Request> Requests)
{
    public IReadOnlyList<BackgroundJob> Jobs { get; init; } = [];
}

/// <summary>A shell command that outlives its turn. The agent is woken when it exits, which a server never does.</summary>
public sealed record BackgroundJob(string Id, string SessionId, string Command);

public sealed record BusySession(string Id, Retry? Retry = null)
{
    /// <summary>Null in the client's own directory.</summary>
    public string? OtherFolder { get; init; }
}

public sealed record Retry(string Reason, int Attempt, DateTimeOffset Next);
