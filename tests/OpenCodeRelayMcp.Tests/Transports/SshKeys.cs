using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Crypto.Utilities;

namespace OpenCodeRelayMcp.Tests.Transports;

/// <summary>Keys as ssh-keygen makes them.</summary>
internal static class SshKeys
{
    public static string NewKey(this TempFolder folder, string name, string type = "ed25519", string passphrase = "")
    {
        string[] size = type == "rsa" ? ["-b", "2048"] : [];
        Command.Run("ssh-keygen", ["-q", "-t", type, "-N", passphrase, "-f", folder.PathOf(name), .. size]);
        return folder.PathOf(name);
    }

    /// <summary>An Ed25519 key whose first byte would be redundant in a signed number.</summary>
    public static string NewKeyOfLeadingOnes(this TempFolder folder, string name)
    {
        var key = Enumerable.Range(0, int.MaxValue)
            .Select(seed => new Ed25519PrivateKeyParameters(SHA256.HashData(BitConverter.GetBytes(seed))))
            .First(candidate => candidate.GeneratePublicKey().GetEncoded() is [0xFF, >= 0x80, ..]);
        var file = folder.Write(name, PemEncoding.WriteString("OPENSSH PRIVATE KEY", OpenSshPrivateKeyUtilities.EncodePrivateKey(key)) + "\n");
        File.SetUnixFileMode(file, UnixFileMode.UserRead);
        folder.Write(name + ".pub", Command.Run("ssh-keygen", "-y", "-f", file));
        return file;
    }

    public static string Public(string key) => File.ReadAllText(key + ".pub").Trim();

    public static string Fingerprint(string key) => Command.Run("ssh-keygen", "-lf", key + ".pub").Split(' ')[1];
}
