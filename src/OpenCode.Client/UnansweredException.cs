namespace OpenCode.Client;

/// <summary>The caller stopped waiting for a request. It says which, so that the caller can say what was slow.</summary>
/// <param name="message">A clause that can follow "its machine is awake, but".</param>
public sealed class UnansweredException(string message, CancellationToken cancellation) : OperationCanceledException(message, cancellation)
{
    /// <inheritdoc cref="OpenCodeException.NeverSent"/>
    public bool NeverSent { get; set; }

    /// <summary>A clause that can follow an instance's name and a colon.</summary>
    /// <param name="timeUp">What ended the wait, which may have come between two requests.</param>
    public static string Explain(OperationCanceledException? timeUp) =>
        $"its machine is awake, but {(timeUp as UnansweredException)?.Message ?? "OpenCode did not answer in time"}";
}
