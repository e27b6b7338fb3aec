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

    public static string Public(string key) => File.ReadAllText(key + ".pub").Trim();

    public static string Fingerprint(string key) => Command.Run("ssh-keygen", "-lf", key + ".pub").Split(' ')[1];
}
