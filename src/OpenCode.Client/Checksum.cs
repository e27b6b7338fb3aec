namespace OpenCode.Client;

public static class Checksum
{
    /// <summary>FNV-1a. It guards against accidents, not attackers, and spares both programs from loading OpenSSL.</summary>
    public static ulong Of(ReadOnlySpan<char> text)
    {
        var hash = 14695981039346656037;
        foreach (var letter in text)
            hash = (hash ^ letter) * 1099511628211;
        return hash;
    }
}
