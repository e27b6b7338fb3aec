using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace OpenCodeRelayGateway.SigningIn;

internal static class Secret
{
    /// <summary>256 random bits.</summary>
    public static string New() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    /// <summary>
    /// Also PKCE's S256. Secrets are random, so they need no salt, and the time that it takes to compare two hashes tells nothing of one.
    /// </summary>
    public static string Hash(string secret) => Base64Url.EncodeToString(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));
}
