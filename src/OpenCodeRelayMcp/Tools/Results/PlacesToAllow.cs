namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Tells a model that may not allow a request where the person can.</summary>
internal sealed class PlacesToAllow(Settings settings)
{
    /// <returns>It ends in a command, so nothing may follow on its line.</returns>
    public string Of(string instance, string requestId)
    {
        var command = new ShellCallSyntax().Call("send", instance, ("request", requestId), ("approve", "once"));
        var card = settings.OffersCards ? "on the card in this chat, " : "";
        return $"Only the user can allow it: {card}at their machine, or in a shell on the relay with: {command}";
    }
}
