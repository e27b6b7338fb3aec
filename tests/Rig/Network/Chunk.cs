using System.Text;

namespace Rig;

public enum Direction
{
    ToServer,
    ToClient,
}

/// <summary>What one read from one side of a proxied connection returned.</summary>
/// <param name="Connection">Numbered from 1, in the order accepted.</param>
/// <param name="Bytes">A hook may change them in place.</param>
public sealed record Chunk(int Connection, Direction Direction, byte[] Bytes)
{
    /// <summary>One character per byte, so that an index into it is an index into the bytes.</summary>
    public string Text => Encoding.Latin1.GetString(Bytes);

    public bool Contains(string text) => Bytes.AsSpan().IndexOf(Encoding.UTF8.GetBytes(text)) >= 0;
}
