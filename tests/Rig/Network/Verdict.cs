namespace Rig;

/// <summary>What a hook wants done with a chunk.</summary>
public readonly record struct Verdict
{
    private Verdict(int forward, Then then) => (Forward, Then) = (forward, then);

    public static Verdict Pass => new(int.MaxValue, Then.More);

    public static Verdict Drop => new(0, Then.More);

    /// <summary>Drops this and all that follows it in its direction, a close included.</summary>
    public static Verdict Mute => new(0, Then.Mute);

    /// <summary>Drops this and closes its connection.</summary>
    public static Verdict Cut => new(0, Then.Cut);

    /// <summary>For the start of an HTTP request: the server never sees it, and the client gets HTTP 500.</summary>
    public static Verdict ServerError => new(0, Then.ServerError);

    internal int Forward { get; }

    internal Then Then { get; }

    public static Verdict CutAfter(int bytes) => new(bytes, Then.Cut);
}

/// <summary>What follows a chunk in its direction.</summary>
internal enum Then
{
    More,
    End,
    Mute,
    Cut,
    ServerError,
}
