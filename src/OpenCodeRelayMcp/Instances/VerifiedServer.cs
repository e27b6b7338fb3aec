using OpenCode.Client;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Finds out which dialect answers on a link, and makes a client for it.</summary>
internal delegate Task<IOpenCode> DialectDetector(Link link, CancellationToken cancellation);

/// <summary>
/// The OpenCode behind one registration, which a launcher's instance shares with its projects. Nothing is believed
/// from it until it has proved to be who it is registered as.
/// </summary>
/// <param name="folders">Of the launcher's own instance.</param>
internal sealed class VerifiedServer(Endpoint endpoint, Link link, DialectDetector detect, InstanceFolders folders) : IDisposable
{
    private readonly HeadStart _headStart = new(endpoint, link, folders);
    private IOpenCode? _client;
    private Task<bool>? _latestCheck;
    private ITurnRules? _turnRules;

    public Link Link => link;

    /// <summary>As last verified.</summary>
    public Identity? Identity { get; private set; }

    /// <summary>Whether questions can go out beside the first check, because the registration says whom to expect.</summary>
    public bool CanAskAtOnce => _client is not null || _headStart.IsPossible;

    public IOpenCode Client =>
        _client ?? throw new OpenCodeException(Fault.Unreachable, "it has yet to identify itself") { NeverSent = true };

    /// <summary>Of the dialect that it was last verified to speak. Unlike the client, these outlast a failed check.</summary>
    public ITurnRules TurnRules => _turnRules ?? Client.TurnRules;

    /// <summary>Runs a read-only question, checking in the same round trip that the right OpenCode is answering.</summary>
    /// <param name="isVouchedFor">Skips the check, since another goes out beside this question.</param>
    public async Task<T> AskAsync<T>(Func<Task<T>> ask, bool isVouchedFor, CancellationToken cancellation)
    {
        if (endpoint.Blocked is { } reason)
            throw new OpenCodeException(Fault.Unreachable, reason) { NeverSent = true };

        await _headStart.PresumeOnceAsync(presumed => _client = presumed, cancellation);
        if (_client is { } known)
        {
            try
            {
                var verified = isVouchedFor ? Task.FromResult(true) : _latestCheck = VerifyAsync(known, isFresh: Identity is null, cancellation);
                var (_, answer) = await Concurrently.Both(verified, ask());
                return answer;
            }
            catch (OpenCodeException) when (_client is null)
            {
                // The check failed and dropped the client. Detect what answers now, and hold that to the registration.
            }
        }

        _headStart.OpenSparesOnce();
        var detected = (await detect(Link, cancellation)).Within(folders.Scope);
        await (_latestCheck = VerifyAsync(detected, isFresh: true, cancellation));
        _client = detected;
        return await ask();
    }

    /// <summary>For what must not go out beside the check, as a question may. It costs no round trip once that has passed.</summary>
    public async Task<IOpenCode> VerifiedClientAsync(CancellationToken cancellation)
    {
        var check = _latestCheck;
        if (check is not null)
            await ((Task)check).WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (check is { IsCompletedSuccessfully: true } && _client is { } verified)
            return verified;

        // The check may have been another call's, and have ended with that.
        return await AskAsync(() => Task.FromResult(Client), isVouchedFor: false, cancellation);
    }

    public void Dispose() => Link.Dispose();

    private async Task<bool> VerifyAsync(IOpenCode client, bool isFresh, CancellationToken cancellation)
    {
        try
        {
            var expectedVersion = client.Version;
            var found = await client.IdentifyAsync(cancellation);

            // Versions differ in their routes, so the client of a wrong presumption is dropped.
            if (Identity is null && client.Version != expectedVersion)
                throw StaleRegistration(found);
            var isTheRightOne = found == Identity || (isFresh && await IsAsRegisteredAsync(client, found, cancellation));
            if (!isTheRightOne)
                throw StaleRegistration(found);
            Identity = found;
            _turnRules = client.TurnRules;
            return true;
        }
        catch (OpenCodeException failure) when (!failure.IsLinkFault)
        {
            _client = null;
            throw;
        }
    }

    private OpenCodeException StaleRegistration(Identity found)
    {
        var cure = endpoint.Fingerprint is null
            ? "If that is the one you mean, start its launcher in that folder"
            : "Restart its launcher";
        return new(
            Fault.WrongInstance,
            $"its registration is stale: its port now leads to another OpenCode, in {found.Directory.OneLine()}. {cure}");
    }

    private async Task<bool> IsAsRegisteredAsync(IOpenCode client, Identity found, CancellationToken cancellation)
    {
        if (endpoint.Fingerprint is { } fingerprint)
            return fingerprint == found.Fingerprint || await client.HadFingerprintAsync(fingerprint, cancellation);
        if (endpoint.Directory is not { } directory)
            return true;

        // Without a fingerprint, the first OpenCode seen in the registered directory is the one. A check beside this one may
        // have just seen it.
        if (Identity is { } first)
            return first == found || await client.HadFingerprintAsync(first.Fingerprint, cancellation);
        return directory == found.Directory
            || await client.ResolveDirectoryAsync(directory, cancellation).Unless(failure => !failure.IsLinkFault) == found.Directory;
    }
}
