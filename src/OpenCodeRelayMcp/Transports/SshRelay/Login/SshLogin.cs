using System.Net.Sockets;
using System.Runtime.CompilerServices;
using OpenCodeRelayMcp.Transports.SshRelay.Channels;
using Renci.SshNet;
using Renci.SshNet.Common;
using Renci.SshNet.Messages.Transport;

namespace OpenCodeRelayMcp.Transports.SshRelay.Login;

/// <summary>One login to a relay.</summary>
internal sealed class SshLogin(LoginTarget target, Timeouts timeouts)
{
    /// <summary>A greeting takes two round trips.</summary>
    private TimeSpan Redial => timeouts.ListingSilence * 2;

    /// <param name="silent">Called when the relay is slow to greet us.</param>
    /// <exception cref="IOException">Its message says why.</exception>
    public async Task<SshSession> RunAsync(Action silent, CancellationToken cancellation)
    {
        var (keys, knownHosts) = await OffThePool(() => (new LoginKeys(target), new KnownHosts(target))).WaitAsync(cancellation);

        // A dial into a dead link may hang long after the link is back, while a slow link needs its time.
        // So earlier dials go on beside new ones, and only the first to be greeted logs in.
        var greeted = new TaskCompletionSource<int>(TaskCreationOptions.RunContinuationsAsynchronously);
        var dials = new List<Task<SshSession>>();
        SshSession? session = null;
        try
        {
            while (true)
            {
                var number = dials.Count;
                dials.Add(OffThePool(() => Connect(keys, knownHosts, () => greeted.TrySetResult(number))));
                var first = await Task.WhenAny([greeted.Task, .. dials, Task.Delay(Redial, cancellation)]);
                cancellation.ThrowIfCancellationRequested();
                if ((greeted.Task.IsCompleted ? dials[await greeted.Task] : first as Task<SshSession>) is { } decided)
                    return session = await decided.WaitAsync(cancellation);
                silent();
            }
        }
        finally
        {
            greeted.TrySetResult(-1);
            foreach (var dial in dials)
                _ = DiscardAsync(dial, keep: session);
        }
    }

    private static async Task DiscardAsync(Task<SshSession> dial, SshSession? keep)
    {
        await ((Task)dial).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (dial.IsCompletedSuccessfully && await dial is var session && session != keep)
            session.Dispose();
    }

    // SSH.NET blocks through key exchange and authentication, even in ConnectAsync.
    private static Task<T> OffThePool<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private SshSession Connect(LoginKeys keys, KnownHosts knownHosts, Func<bool> isFirstGreeted)
    {
        // SSH.NET tries the "none" method before any other, and Tailscale SSH accepts that.
        using AuthenticationMethod authentication = keys.Count == 0
            ? new NoneAuthenticationMethod(target.User)
            : new PrivateKeyAuthenticationMethod(target.User, keys.Offers);
        var connection = new ConnectionInfo(target.Host, target.Port, target.User, authentication) { Timeout = timeouts.Silence };
        Ed25519Certificates.Mend(connection);
        knownHosts.AskForKnownTypesFirst(connection);
        var client = new SshClient(connection);
        string? objection = null;
        var isHostTrusted = false;
        client.ServerIdentificationReceived += (_, _) =>
        {
            if (!isFirstGreeted())
                throw new OperationCanceledException();
        };
        client.HostKeyReceived += (_, offered) =>
        {
            objection = knownHosts.Objection(offered);
            isHostTrusted = objection is null;
            offered.CanTrust = isHostTrusted;
        };
        try
        {
            client.Connect();
            return new SshSession(client, (Session)SessionOf(client));
        }
        catch (Exception error)
        {
            client.Dispose();
            throw objection is null ? Explain(error, keys, authenticating: isHostTrusted) : new LoginRefusedException(objection);
        }
    }

    private IOException Explain(Exception error, LoginKeys keys, bool authenticating) => error switch
    {
        SshAuthenticationException or SshConnectionException { DisconnectReason: not (DisconnectReason.ConnectionLost or DisconnectReason.None) }
            when authenticating || error is SshAuthenticationException =>
            new LoginRefusedException(WhyRefused(error, keys)),
        SshOperationTimeoutException => new IOException($"it did not answer within {timeouts.Silence.TotalSeconds} s. Check the network and RELAY_SSH_HOSTS"),
        SocketException or SshConnectionException { DisconnectReason: DisconnectReason.ConnectionLost or DisconnectReason.None } =>
            new IOException($"{error.Message.TrimEnd('.')}. Check that its sshd runs, and RELAY_SSH_HOSTS"),
        _ => new LoginRefusedException($"the login failed ({error.Message.TrimEnd('.')}). Try ssh -v -p {target.Port} {target.User}@{target.Host}"),
    };

    private string WhyRefused(Exception error, LoginKeys keys)
    {
        if (keys.Count == 0)
            return $"there is no key to log in with. {keys.Notes}Set RELAY_SSH_KEY, or pass on the SSH_AUTH_SOCK of an agent that holds one";
        var ranOutOfTries = error is SshConnectionException && keys.Count > 1;
        return ranOutOfTries
            ? $"it accepted no key for {target.User} before it hung up ({keys.Count} to offer). {keys.Notes}"
                + "Set RELAY_SSH_KEY to the one that is in that user's authorized_keys, so that it goes first"
            : $"it accepted no key for {target.User} ({keys.Count} offered). {keys.Notes}"
                + "Add the public key to that user's authorized_keys, or set RELAY_SSH_KEY to one that is there";
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_Session")]
    [return: UnsafeAccessorType("Renci.SshNet.ISession, Renci.SshNet")]
    private static extern object SessionOf(BaseClient client);
}
