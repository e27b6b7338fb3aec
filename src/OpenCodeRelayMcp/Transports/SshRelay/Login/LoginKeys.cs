using Renci.SshNet;
using Renci.SshNet.Common;
using SshNet.Agent;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>The keys to offer. They are gathered for each login, so that ssh-add takes effect without a restart.</summary>
internal sealed class LoginKeys
{
    private static readonly TimeSpan AgentTimeout = TimeSpan.FromSeconds(10);

    private readonly List<IPrivateKeySource> _keys = [];
    private readonly List<string> _notes = [];

    public LoginKeys(SshSettings settings)
    {
        if (settings.Key is { } chosen)
        {
            // Alone if it can be used: sshd hangs up after a few wrong keys, and an agent may hold many.
            AddFile(chosen);
            if (_keys.Count == 0)
                AddAgent(settings.AgentSocket);
        }
        else
        {
            AddAgent(settings.AgentSocket);
            foreach (var file in settings.UsualKeys.Where(File.Exists))
                AddFile(file);
        }
        if (_keys.Count == 0)
            throw new LoginRefusedException($"there is no key to log in with. {Notes}Set RELAY_SSH_KEY, or pass on the SSH_AUTH_SOCK of an agent that holds one");
    }

    public IPrivateKeySource[] Keys => [.. _keys];

    /// <summary>A sentence on each key that could not be offered.</summary>
    public string Notes => string.Concat(_notes.Select(note => note + ". "));

    private void AddFile(string path)
    {
        try
        {
            var certificate = path + "-cert.pub";
            _keys.Add(new PrivateKeyFile(path, passPhrase: null, File.Exists(certificate) ? certificate : null));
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
    }

    private void AddAgent(string? socket)
    {
        if (socket is null)
            return;
        try
        {
            _keys.AddRange(new SshAgent(socket, AgentTimeout).RequestIdentities());
        }
        catch (Exception)
        {
            // However the agent failed, a key file may still do.
            _notes.Add($"The agent at {socket} does not answer");
        }
    }
}
