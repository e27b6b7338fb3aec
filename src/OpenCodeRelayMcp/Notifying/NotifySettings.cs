namespace OpenCodeRelayMcp.Notifying;

/// <summary>The settings of <c>watch</c>. The MCP server never reads them, so a bad one cannot stop it.</summary>
/// <param name="Channels">Where pushes go.</param>
internal sealed record NotifySettings(IReadOnlyList<IPushChannel> Channels, TimeSpan After, bool WithDetail)
{
    private const int OneDayMs = 86_400_000;

    /// <summary>The result is usable only if <paramref name="reader"/> has no errors afterwards.</summary>
    public static NotifySettings Read(SettingsReader reader)
    {
        IPushChannel?[] channels = [NtfyChannel.Read(reader), CommandChannel.Read(reader)];
        var after = reader.Milliseconds("NOTIFY_AFTER_MS", 0, OneDayMs) ?? TimeSpan.FromSeconds(30);
        return new([.. channels.OfType<IPushChannel>()], after, reader.Flag("NOTIFY_DETAIL") ?? false);
    }
}
