namespace Rig;

/// <summary>How one response of the model ends.</summary>
public enum Move
{
    Stop,
    WriteFile,
    RunCommand,
    RunCommandButSayStop,
    Subagent,
    BackgroundCommand,
    BackgroundSubagent,
    Drop,
    ErrorInStream,
    OutputLimit,
    ContentFilter,
    UnknownReason,
    NoReason,
    ToolCallsWithNone,
    Overflow,
    RateLimit,
    Rejected,
}

/// <summary>What else happens to the session meanwhile.</summary>
public enum Interference
{
    None,
    Typing,
    Notice,
    Escape,
    BackgroundWorkEnds,
}

public enum Moment
{
    BeforeText,
    AfterText,

    /// <summary>The same as after the text, for a move that runs no command or subagent.</summary>
    InTool,
}

/// <summary>One response of the model in a random turn.</summary>
public sealed record Beat(Move Move, Interference Interference, Moment Moment)
{
    private static readonly Move[] OnlyInV2 = [Move.BackgroundCommand, Move.BackgroundSubagent];

    // Moves that let a turn go on come more often, so that later beats are reached.
    private static readonly Move[] Moves = [.. Enum.GetValues<Move>(), Move.WriteFile, Move.WriteFile, Move.WriteFile, Move.RunCommand, Move.RunCommand, Move.Overflow];

    private static readonly Interference[] Interferences =
    [
        .. Enumerable.Repeat(Interference.None, 7), .. Enumerable.Repeat(Interference.Typing, 3),
        Interference.Notice, Interference.Notice, Interference.Escape, Interference.BackgroundWorkEnds,
    ];

    /// <summary>The provider answers with an HTTP error, so no text comes.</summary>
    public bool IsRefused => Move is Move.Overflow or Move.RateLimit or Move.Rejected;

    /// <summary>OpenCode may give up its text and ask again.</summary>
    public bool IsBroken => Move is Move.Drop or Move.ErrorInStream || Interference == Interference.Escape;

    public static IReadOnlyList<Beat> RandomList(Random random, string version)
    {
        var moves = OpenCodeBinaries.IsV2(version) ? Moves : Array.FindAll(Moves, move => !OnlyInV2.Contains(move));
        return [.. Enumerable.Range(0, random.Next(1, 7)).Select(_ => new Beat(Pick(moves), Pick(Interferences), Pick(Enum.GetValues<Moment>())))];

        T Pick<T>(T[] choices) => choices[random.Next(choices.Length)];
    }

    public override string ToString() => Interference == Interference.None ? $"{Move}" : $"{Move} ({Interference} {Moment})";
}
