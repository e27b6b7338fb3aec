using Renci.SshNet;
using Renci.SshNet.Common;
using Renci.SshNet.Security;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>What known_hosts says of one relay. SSH.NET reads no such file, and by itself accepts any host key.</summary>
internal sealed class KnownHosts
{
    private const string Authority = "@cert-authority";

    private readonly LoginTarget _target;
    private readonly string _host;
    private readonly string _mainFile;
    private readonly string _name;
    private readonly List<KnownHostsLine> _trusted;
    private readonly List<KnownHostsLine> _revoked;
    private readonly bool _borrowed;

    public KnownHosts(LoginTarget target)
    {
        _target = target;
        _mainFile = target.KnownHostsFiles[0];
        _host = target.HostKeyAlias ?? target.Host;
        var isNamedWithPort = target.HostKeyAlias is null && target.Port != SshAddress.DefaultPort;
        _name = isNamedWithPort ? $"[{_host}]:{target.Port}" : _host;
        var lines = target.KnownHostsFiles.SelectMany(Read).ToList();
        _revoked = lines.FindAll(line => line.Marker == "@revoked" && (line.Names(_name) || line.Names(_host)));
        lines.RemoveAll(line => line.Marker is not ("" or Authority));
        _trusted = lines.FindAll(line => line.Names(_name));
        // Like ssh, accept the key listed without a port where the port has none of its own.
        _borrowed = _trusted.Count == 0;
        if (_borrowed)
            _trusted = lines.FindAll(line => line.Names(_host));
    }

    /// <summary>A relay has keys of several types, and shows only the first type that is asked for.</summary>
    public void AskForKnownTypesFirst(ConnectionInfo connection)
    {
        var algorithms = connection.HostKeyAlgorithms;
        var hasAuthority = _trusted.Exists(line => line.Marker == Authority);
        var next = 0;
        foreach (var name in algorithms.Select(algorithm => algorithm.Key).ToList())
        {
            var isCertificate = name.Contains("-cert-");
            var keyType = name.StartsWith("rsa-", StringComparison.Ordinal) ? "ssh-rsa" : name;
            if (isCertificate && !hasAuthority)
                algorithms.Remove(name, out _);
            else if (isCertificate || _trusted.Exists(line => line.Marker == "" && line.KeyType == keyType))
                algorithms.SetPosition(name, next++);
        }
    }

    /// <returns>Null if the key is trusted; otherwise why not, and the cure.</returns>
    public string? Objection(HostKeyEventArgs offered)
    {
        var certificate = offered.Certificate;
        // A certificate's key can be listed, or revoked, by itself too.
        var key = certificate is null ? offered.HostKey : new KeyHostAlgorithm(certificate.Key.ToString()!, certificate.Key).Data;
        var shown = $"SHA256:{Convert.ToBase64String(System.Security.Cryptography.SHA256.HashData(key)).TrimEnd('=')}";
        if (_revoked.Find(line => line.Holds(key) || line.Holds(certificate?.CertificateAuthorityKey)) is { } revoked)
            return $"its host key {shown} is revoked in {revoked.File}, line {revoked.Number}. Give the relay a new host key";
        if (_trusted.Exists(line => line.Marker == "" ? line.Holds(key) : Vouches(line, certificate)))
            return null;

        var alias = _target.HostKeyAlias is null ? "" : $" -o HostKeyAlias={PosixShell.Quote(_host)}";
        var add = $"ssh -p {_target.Port} -o UserKnownHostsFile={PosixShell.Quote(_mainFile)}{alias} {_target.User}@{_target.Host}";
        return !_borrowed && _trusted.Find(line => line.Marker == "") is { } old
            ? $"its host key has changed to {shown}, against {old.File}, line {old.Number}. Someone may be posing as the relay. "
                + $"If its owner confirms that fingerprint, run ssh-keygen -R {PosixShell.Quote(_name)} -f {PosixShell.Quote(old.File)} and then {add}"
            : $"its host key {shown} is unknown. Check that fingerprint with the relay's owner, then accept it by running {add}";
    }

    // SSH.NET has checked the certificate's signature and dates.
    private bool Vouches(KnownHostsLine authority, Certificate? certificate) =>
        certificate is { Type: Certificate.CertificateType.Host, CriticalOptions.Count: 0 }
        && authority.Holds(certificate.CertificateAuthorityKey)
        && certificate.ValidPrincipals.Contains(_host, StringComparer.OrdinalIgnoreCase);

    private static IEnumerable<KnownHostsLine> Read(string file)
    {
        try
        {
            return File.Exists(file) ? [.. File.ReadLines(file).Select((line, index) => KnownHostsLine.Parse(file, index + 1, line)).OfType<KnownHostsLine>()] : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The file may hold a revocation, so no key is trusted without reading it.
            throw new LoginRefusedException($"{file} cannot be read. Let this user read it, or set RELAY_SSH_KNOWN_HOSTS");
        }
    }
}
