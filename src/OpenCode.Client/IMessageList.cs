namespace OpenCode.Client;

/// <summary>One session's messages, as a dialect serves them. A page's token is null for the newest.</summary>
internal interface IMessageList
{
    string SessionId { get; }

    /// <param name="provesLarge">Called once megabytes of the page have arrived.</param>
    Task<MessagePage> FetchAsync(int count, string? page, Action provesLarge, CancellationToken cancellation);

    /// <summary>The token of the page that begins just before this message, as OpenCode would spell it.</summary>
    string PageBefore(Message message);

    /// <summary>Finds out whether a page begins with this prompt, without fetching the prompt.</summary>
    /// <returns>Zero if it does, and null if that is unknown. Any other number stays the same for as long as the page's start does.</returns>
    Task<long?> StampAsync(Message prompt, string? page, CancellationToken cancellation);
}
