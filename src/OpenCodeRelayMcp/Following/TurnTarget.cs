using OpenCode.Client;

namespace OpenCodeRelayMcp.Following;

/// <summary>Which turn of a session to follow.</summary>
internal abstract record TurnTarget(string SessionId);

/// <summary>One that is stored already.</summary>
internal sealed record StoredTurn(string SessionId, string StartId) : TurnTarget(SessionId)
{
    /// <summary>By this instance, which rules out that another OpenCode has it.</summary>
    public bool WasSeenRunning { get; init; }
}

/// <summary>The one that this prompt will start, or be steered into.</summary>
/// <param name="AfterId">
/// The session's newest message before it, or the start of the turn that it is to join. Null in an empty session.
/// </param>
internal sealed record NewTurn(Session Session, Prompt Prompt, string? AfterId, Resend Resend) : TurnTarget(Session.Id)
{
    /// <summary>Other than <see cref="DeliveryState.NotSent"/> if an earlier call sent the prompt.</summary>
    public DeliveryState Delivery { get; init; }

    /// <summary>OpenCode may hold the prompt for as long as the running turn lasts, with nothing stored.</summary>
    public bool MayBeHeld { get; init; }

    /// <summary>The turn before it may not be over yet, and OpenCode would then store the prompt and never answer it.</summary>
    public bool MayBePassedOver { get; init; }
}
