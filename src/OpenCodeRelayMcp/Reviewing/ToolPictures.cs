using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>The latest pictures that the agent's tools produced, as many as one result can hold.</summary>
/// <param name="Shown">Oldest first.</param>
/// <param name="LeftOut">A sentence for each of the latest that is not shown.</param>
internal sealed record ToolPictures(IReadOnlyList<Picture> Shown, IReadOnlyList<string> LeftOut)
{
    private const int MostShown = 3;

    public static ToolPictures None { get; } = new([], []);

    public static IEnumerable<Attachment> In(Message message) => message.Parts.OfType<Attachment>()
        .Where(file => file.Origin is not null && file.MediaType.StartsWith("image/", StringComparison.Ordinal));

    /// <param name="messages">Oldest first.</param>
    public static async Task<ToolPictures> ReadAsync(InstanceConnection connection, string sessionId, IReadOnlyList<Message> messages)
    {
        var all = messages.SelectMany(message => In(message).Select(file => (message.Id, File: file)));
        var newestFirst = all.Reverse().Take(MostShown).ToList();
        if (newestFirst.Count == 0)
            return None;
        var contents = await connection.RetryAsync(instance => Task.WhenAll(
            newestFirst.Select(found => instance.Client.GetAttachmentAsync(sessionId, found.Id, found.File, connection.Token))));

        List<Picture> shown = [];
        List<string> leftOut = [];
        foreach (var (name, bytes) in newestFirst.Select(found => found.File.Name).Zip(contents))
        {
            var picture = bytes is null ? null : Picture.Recognise(name, bytes);
            if (WhyLeftOut(picture, shown) is { } reason)
                leftOut.Add($"The picture {name.OneLine(120)} {reason}.");
            else if (picture is not null)
                shown.Insert(0, picture);
        }

        return new(shown, leftOut);
    }

    private static string? WhyLeftOut(Picture? picture, List<Picture> shown)
    {
        if (picture is null)
            return "is not stored as PNG, JPEG, GIF or WebP";
        var size = picture.Bytes.Length;
        if (picture.WhyNotShown(size) is { } reason)
            return reason;
        var fits = size + shown.Sum(newer => newer.Bytes.Length) <= Picture.MostBytes;
        return fits ? null : $"is {Words.Bytes(size)}, which does not fit beside the newer ones";
    }
}
