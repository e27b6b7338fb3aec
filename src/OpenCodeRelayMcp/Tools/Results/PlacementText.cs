using OpenCode.Client;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Where a message that was sent to a busy session is now.</summary>
internal static class PlacementText
{
    private const int MostHeld = 10;

    /// <returns>Null unless the call's own message was steered or queued, and its place is known.</returns>
    public static string? Of(Outcome outcome)
    {
        if (outcome.Verdict.WasWithdrawn)
            return "The message was withdrawn before it had begun, by an abort or at the machine. It did not run.";
        if (outcome.Held is { } held)
            return WhileHeld(held, outcome.Verdict.Kind);
        if (outcome.Turn is not { } turn || outcome.Placement == Placement.Idle)
            return null;
        if (outcome.Placement == Placement.Queue)
            return "The message was queued, and this is its own turn.";
        if (turn.Start.Mark == outcome.OwnMark)
            return "The turn had ended by the time the message arrived, so it began a turn of its own.";
        var doesNotAnswer = outcome.Verdict.Kind == OutcomeKind.Waiting ? " It does not answer the request." : "";
        return $"The message was steered into the running turn.{doesNotAnswer}";
    }

    /// <param name="isBusy">Otherwise the turn that they waited for was stopped.</param>
    public static IEnumerable<string> Of(IReadOnlyList<HeldPrompt> held, bool isBusy)
    {
        foreach (var prompt in held.Take(MostHeld))
            yield return $"{Heading(prompt, isBusy)}: {SafeText.Quote(prompt.Text.OneLine(300))}{Files(prompt)}";
        if (held.Count > MostHeld)
            yield return $"{held.Count - MostHeld} more messages are queued.";
    }

    private static string Files(HeldPrompt prompt) => prompt.FileNames.Count == 0 ? "" : $", with {Words.List(prompt.FileNames, 5)}";

    private static string Heading(HeldPrompt prompt, bool isBusy) => (isBusy, prompt.Placement) switch
    {
        (false, _) => "Queued, and held until the session's next message",
        (true, Placement.Queue) => "Queued, to run after this turn",
        _ => "Steered, to join this turn at its next step",
    };

    private static string WhileHeld(HeldPrompt held, OutcomeKind kind)
    {
        if (kind == OutcomeKind.Aborted)
        {
            return "The running turn was stopped, and the message has not run. OpenCode holds it until the session's next message. "
                + "Send it again to run it now, once; or abort, to withdraw it.";
        }

        var place = held.Placement == Placement.Queue
            ? "The message is queued, and runs as its own turn when the running one has ended."
            : "The message was steered in, and the agent sees it at its next step.";
        return kind == OutcomeKind.Waiting ? $"{place} It does not answer the request." : place;
    }
}
