using Renci.SshNet;
using Renci.SshNet.Common;
using Renci.SshNet.Security;
using SshNet.Agent;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>The keys to offer. They are gathered for each login, so that ssh-add takes effect without a restart.</summary>
internal sealed class LoginKeys
{
    private static readonly TimeSpan AgentTimeout = TimeSpan.FromSeconds(10);

    private readonly List<IPrivateKeySource> _keys = [];
    private readonly List<string> _notes = [];

    /// <summary>sshd hangs up after a few wrong keys and an agent may hold many, so the order is ssh's: the named ones first.</summary>
    public LoginKeys(LoginTarget target)
    {
        if (target.ChosenKey is { } chosen && Load(chosen, target.CertificateFiles) is { } usable)
        {
            _keys.Add(usable);
            return;
        }

        IReadOnlyList<string> files = target.ChosenKey is null ? target.KeyFiles : [target.ChosenKey];
        var inAgent = AgentKeys(target.AgentSocket);
        List<string> notInAgent = [];
        foreach (var file in files.Where(file => File.Exists(file) || File.Exists(file + ".pub")))
        {
            var publicKey = PublicKeyFile.Read(file);
            var matching = inAgent.FindAll(key => publicKey is not null && PublicKeyFile.Matches(publicKey, key.HostKeyAlgorithms.First().Data));
            _keys.AddRange(matching.Except(_keys));
            if (matching.Count == 0 || CertificateFor(file, target.CertificateFiles) is not null)
                notInAgent.Add(file);
            else
                _notes.RemoveAll(note => note.StartsWith(file + " ", StringComparison.Ordinal));
        }

        if (!target.OnlyKeyFiles)
            _keys.AddRange([.. inAgent.Except(_keys)]);
        if (target.ChosenKey is null)
            _keys.AddRange(notInAgent.Where(File.Exists).Select(file => Load(file, target.CertificateFiles)).OfType<IPrivateKeySource>());
    }

    public int Count => _keys.Count;

    /// <summary>
    /// One try for each key, and only then the other signatures of RSA keys. SSH.NET would try them all for each
    /// key in turn, and use up the tries that sshd allows.
    /// </summary>
    public IPrivateKeySource[] Offers =>
        [.. _keys.SelectMany(key => key.HostKeyAlgorithms).OrderBy(IsFallback).Select(algorithm => new Offer(algorithm))];

    /// <summary>A sentence on each key that could not be offered.</summary>
    public string Notes => string.Concat(_notes.Select(note => note + ". "));

    // Of RSA's signatures, rsa-sha2-256 is the one that both OpenSSH and Dropbear take.
    private static bool IsFallback(HostAlgorithm algorithm) =>
        algorithm.Name.StartsWith("ssh-rsa", StringComparison.Ordinal) || algorithm.Name.StartsWith("rsa-sha2-512", StringComparison.Ordinal);

    private static string? CertificateFor(string path, IReadOnlyList<string> configured) =>
        configured.Append(path + "-cert.pub").FirstOrDefault(certificate => MayCertify(certificate, path));

    private static bool MayCertify(string certificatePath, string keyPath)
    {
        if (PublicKeyFile.Read(certificatePath) is not { } signed)
            return false;

        // Some key formats do not show their public half, and then any certificate may be theirs.
        return PublicKeyFile.Read(keyPath) is not { } key || PublicKeyFile.Matches(key, signed);
    }

    private PrivateKeyFile? Load(string path, IReadOnlyList<string> certificates)
    {
        try
        {
            return new PrivateKeyFile(path, passPhrase: null, CertificateFor(path, certificates));
        }
        catch (SshPassPhraseNullOrEmptyException)
        {
            _notes.Add($"{path} needs a passphrase: load it into the agent with ssh-add");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _notes.Add($"{path} cannot be read by this user");
        }
        catch (Exception)
        {
            // Each key format's parser has its own exceptions, and their messages may quote the key.
            _notes.Add($"{path} is not a private key that can be read from a file (a security key works through the agent)");
        }

        return null;
    }

    private List<IPrivateKeySource> AgentKeys(string? socket)
    {
        try
        {
            return socket is null ? [] : [.. new SshAgent(socket, AgentTimeout).RequestIdentities()];
        }
        catch (Exception)
        {
            // However the agent failed, a key file may still do.
            _notes.Add($"The agent at {socket} does not answer");
            return [];
        }
    }

    private sealed class Offer(HostAlgorithm algorithm) : IPrivateKeySource
    {
        public IReadOnlyCollection<HostAlgorithm> HostKeyAlgorithms { get; } = [algorithm];
    }
}
