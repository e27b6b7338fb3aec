using System.Buffers.Binary;
using Renci.SshNet;
using Renci.SshNet.Security;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>SSH.NET reads the key in such a certificate as a signed number, which spoils one key in 512 and shuts its relay out.</summary>
internal static class Ed25519Certificates
{
    private const string Algorithm = "ssh-ed25519-cert-v01@openssh.com";

    public static void Mend(ConnectionInfo connection)
    {
        var parse = connection.HostKeyAlgorithms[Algorithm];
        connection.HostKeyAlgorithms[Algorithm] = certificate =>
        {
            var parsed = parse(certificate);
            // After the type and the nonce.
            Field(certificate, 2).CopyTo(((ED25519Key)parsed.Key).PublicKey);
            return parsed;
        };
    }

    private static ReadOnlySpan<byte> Field(ReadOnlySpan<byte> fields, int index)
    {
        var length = BinaryPrimitives.ReadInt32BigEndian(fields);
        return index == 0 ? fields.Slice(sizeof(int), length) : Field(fields[(sizeof(int) + length)..], index - 1);
    }
}
