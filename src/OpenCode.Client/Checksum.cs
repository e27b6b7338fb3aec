using System.Numerics;

namespace OpenCode.Client;

public static class Checksum
{
    public static ulong Of(string text) => Of(text.AsSpan());

    /// <summary>FNV-1a. It guards against accidents, not attackers, and spares both programs from loading OpenSSL.</summary>
    public static ulong Of<T>(ReadOnlySpan<T> items)
        where T : IBinaryInteger<T>
    {
        var hash = 14695981039346656037;
        foreach (var item in items)
            hash = (hash ^ ulong.CreateTruncating(item)) * 1099511628211;
        return hash;
    }
}
