namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>Tells a model that may not allow a request where the person can.</summary>
internal sealed class PlacesToAllow(Settings settings)
{
    /// <returns>It ends in a command, so nothing may follow on its line.</returns>
    public string Of(string instance, string requestId, string? sessionId)
    {
        var command = new ShellCallSyntax().Call("send", instance, ("request", requestId), ("approve", "once"));
        var card = settings.OffersCards ? "on the card in this chat, " : "";
        var page = settings.Page is { } links ? $"on the page <{links.Of(instance, sessionId)}>, " : "";
        return $"Only the user can allow it: {card}{page}at their machine, or in a shell on the relay with: {command}";
    }
}
