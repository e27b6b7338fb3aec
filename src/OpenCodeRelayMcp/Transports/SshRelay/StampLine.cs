using System.Globalization;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>One file as the relay's <c>stat</c> printed it. Pruning hands <paramref name="Text"/> back, to be compared there.</summary>
internal sealed record StampLine(string Text, string Name, FileStamp Stamp)
{
    /// <returns>Null for anything but a whole stamp.</returns>
    public static StampLine? Parse(string text)
    {
        if (text is not ['/', .. var inner, '/'])
            return null;
        if (inner.Split(' ', 8) is not [var mode, var owner, var group, var size, var inode, var modified, var changed, var name])
            return null;
        var culture = CultureInfo.InvariantCulture;
        return new(text, name, new(
            int.Parse(mode, NumberStyles.HexNumber, culture),
            uint.Parse(owner, culture),
            uint.Parse(group, culture),
            long.Parse(size, culture),
            ulong.Parse(inode, culture),
            decimal.Parse(modified, culture),
            decimal.Parse(changed, culture)));
    }
}
