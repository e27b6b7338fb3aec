namespace OpenCodeRelayMcp.Tools.Arguments;

/// <summary>
/// What only the card gives. No schema lists these, so they cost a model no tokens. They are arguments because a host
/// need not pass on a call's <c>_meta</c>, and says nothing of where a call came from.
/// </summary>
internal static class CardArguments
{
    public static readonly Parameter Card = new("card", ParameterKind.Flag, "The call is the card's own.");

    public static readonly Parameter Seen = new("seen", ParameterKind.Name, "From the last result: how much of a turn or a diff the card has.");

    public static readonly Parameter Step = new("step", ParameterKind.Name, "A message's id. A view goes back from it, a look gives the turn before it, and abort and undo hit no other turn.");

    public static readonly Parameter Proof = new("proof", ParameterKind.Name, "Came with the request that is being allowed.");

    public static readonly Parameter Stream = new("stream", ParameterKind.Flag, "Follow the turn as a chat does, for the page to show its text as it comes.");

    public static readonly Parameter[] All = [Card, Seen, Step, Proof, Stream];
}
