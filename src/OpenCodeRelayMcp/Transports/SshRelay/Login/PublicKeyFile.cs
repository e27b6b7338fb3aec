using System.Buffers.Binary;
using System.Buffers.Text;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>Finds the public half of a key file without its passphrase, to tell which of the agent's keys it is.</summary>
internal static class PublicKeyFile
{
    private const string Begin = "-----BEGIN OPENSSH PRIVATE KEY-----";

    private static ReadOnlySpan<byte> Magic => "openssh-key-v1\0"u8;

    /// <param name="path">A private key, or a public one, as agents that keep their keys to themselves hand out.</param>
    /// <returns>The key in SSH's wire format; null if it cannot be told.</returns>
    public static byte[]? Read(string path) => ReadOne(path) ?? ReadOne(path + ".pub");

    /// <summary>Whether a key or certificate that an agent offers is this key.</summary>
    public static bool Matches(byte[] publicKey, byte[] offered) => offered.AsSpan().IndexOf(AfterString(publicKey)) >= 0;

    private static byte[]? ReadOne(string path)
    {
        try
        {
            var text = File.ReadAllText(path).Trim();
            var key = text.StartsWith(Begin, StringComparison.Ordinal) ? FromPrivateKey(text) : FromPublicKey(text);
            return key is not null && AfterString(key).Length > 0 ? key : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or FormatException or ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    private static byte[]? FromPublicKey(string text) =>
        text.Split(' ') is [_, var key, ..] && Base64.IsValid(key) ? Convert.FromBase64String(key) : null;

    // The cipher, the key derivation, its options and a count of keys come first. The public key after them is never encrypted.
    private static byte[] FromPrivateKey(string text)
    {
        var bytes = Convert.FromBase64String(text[Begin.Length..].Split("-----")[0]);
        var keys = AfterString(AfterString(AfterString(bytes.AsSpan(Magic.Length))))[sizeof(uint)..];
        return keys.Slice(sizeof(uint), BinaryPrimitives.ReadInt32BigEndian(keys)).ToArray();
    }

    private static ReadOnlySpan<byte> AfterString(ReadOnlySpan<byte> bytes) =>
        bytes[sizeof(uint)..][BinaryPrimitives.ReadInt32BigEndian(bytes)..];
}
