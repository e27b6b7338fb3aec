using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>How a result spells the call to make next. A chat gets JSON, and a person at the shell gets a command.</summary>
internal abstract class CallSyntax
{
    /// <summary>Safely within the 60 s after which common clients give up on a call.</summary>
    public const int SuggestedWaitSeconds = 45;

    /// <summary>Set if this caller may not allow a permission request.</summary>
    public PlacesToAllow? OnlyPersonAllows { get; init; }

    /// <summary>Set where the person has a page to go to.</summary>
    public PageLinks? Page { get; init; }

    /// <summary>A call for the caller to copy.</summary>
    /// <param name="arguments">Those that are null are left out.</param>
    public abstract string Call(string tool, string? instance, params (string Name, object? Value)[] arguments);

    /// <summary>One argument, to be named in a sentence.</summary>
    public abstract string Argument(string name, string value);

    /// <summary>What to put between a call and the rest of its sentence, where prose would have this punctuation.</summary>
    public abstract string AfterCall(string punctuation);

    public string WaitForTurn(Instance instance, string? sessionId) =>
        Call("read", instance.Name, ("session", sessionId), ("wait_seconds", SuggestedWaitSeconds));
}
