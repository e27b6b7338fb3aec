namespace Rig;

/// <summary>What a hook wants done with a chunk.</summary>
/// <param name="Forward">How many of its bytes go on.</param>
/// <param name="ThenCut">Whether its connection ends after them.</param>
public readonly record struct Verdict(int Forward, bool ThenCut)
{
    public static Verdict Pass => new(int.MaxValue, ThenCut: false);

    public static Verdict Drop => new(0, ThenCut: false);

    public static Verdict Cut => new(0, ThenCut: true);

    public static Verdict PassThenCut => new(int.MaxValue, ThenCut: true);

    public static Verdict CutAfter(int bytes) => new(bytes, ThenCut: true);
}
