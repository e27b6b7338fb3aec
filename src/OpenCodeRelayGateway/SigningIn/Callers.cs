using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>A sign-in as its running calls know it.</summary>
internal sealed record Caller(string Id, string Name, CancellationToken Revoked);

/// <summary>Says whose an access token or a cookie is. It follows the file, logs who comes and goes, and tells running calls of their revocation.</summary>
internal sealed class Callers
{
    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(200);

    /// <summary>Each record of a use waits for the disk.</summary>
    private static readonly TimeSpan UsePrecision = TimeSpan.FromMinutes(1);

    private readonly LedgerFile _file;
    private readonly PublicUrl _url;
    private readonly Lock _lock = new();
    private readonly Dictionary<string, CancellationTokenSource> _revocations = [];
    private Ledger _known;
    private string? _trouble;

    /// <exception cref="UserError">The file cannot be read.</exception>
    public Callers(LedgerFile file, PublicUrl url) => (_file, _url, _known) = (file, url, file.Read());

    /// <exception cref="UserError">The file cannot be read.</exception>
    public Caller? Identify(string secret, bool isCookie)
    {
        var (hash, now) = (Secret.Hash(secret), DateTime.UtcNow);
        SignIn? signIn;
        CancellationToken revoked;
        lock (_lock)
        {
            signIn = Follow().SignIns.Find(signIn => signIn.Holder.IsBrowser == isCookie && Admits(signIn, hash, now));
            if (signIn is null)
                return null;
            revoked = RevocationOf(signIn).Token;
        }

        var isFirstUse = signIn.Tokens.Exists(tokens => tokens.Access == hash && tokens.UnusedFromRun is not null);
        if (isFirstUse || (now - signIn.LastUsedAt).Duration() >= UsePrecision)
            RecordUse(signIn.Id, hash);
        return new(signIn.Id, signIn.ToString(), revoked);
    }

    /// <summary>When this returns, the log and each <see cref="Caller.Revoked"/> agree with the file.</summary>
    public void CatchUp()
    {
        lock (_lock)
        {
            try
            {
                Follow();
            }
            catch (UserError error)
            {
                if (_trouble != error.Message)
                    Log.Line(error.Message);
                _trouble = error.Message;
                foreach (var id in _revocations.Keys.ToList())
                    EndCallsOf(id);
            }
        }
    }

    public async Task FollowAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            CatchUp();
            await Task.Delay(LookInterval, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private bool Admits(SignIn signIn, string hash, DateTime now) =>
        signIn.Holder.Url == _url.Origin
        && !signIn.HasLapsed(now)
        && signIn.Tokens.Exists(tokens => tokens.Access == hash && !tokens.IsRetired(now) && now - tokens.IssuedAt < Limits.AccessToken);

    private Ledger Follow()
    {
        var ledger = _file.Read();
        _trouble = null;
        if (ReferenceEquals(ledger, _known))
            return ledger;

        foreach (var added in ledger.SignIns.ExceptBy(_known.SignIns.Select(signIn => signIn.Id), signIn => signIn.Id))
            Log.Line($"signed in: {added}, which returned to {added.Holder.ReturnsTo}");
        foreach (var ended in _known.SignIns.ExceptBy(ledger.SignIns.Select(signIn => signIn.Id), signIn => signIn.Id))
        {
            Log.Line(ended.HasLapsed(DateTime.UtcNow) ? $"lapsed unused: {ended}" : $"revoked: {ended}");
            EndCallsOf(ended.Id);
        }

        return _known = ledger;
    }

    private CancellationTokenSource RevocationOf(SignIn signIn)
    {
        if (!_revocations.TryGetValue(signIn.Id, out var revocation))
            _revocations[signIn.Id] = revocation = new();
        return revocation;
    }

    private void EndCallsOf(string id)
    {
        // The token changes at once, and what waits on it runs later, outside the lock.
        if (_revocations.Remove(id, out var revocation))
            _ = revocation.CancelAsync();
    }

    private void RecordUse(string id, string accessHash)
    {
        try
        {
            _file.Change((ledger, now) =>
            {
                var used = ledger.SignIns.Find(signIn => signIn.Id == id);
                used?.LastUsedAt = now;
                used?.Tokens.Find(tokens => tokens.Access == accessHash)?.UnusedFromRun = null;
                return used;
            });
        }
        catch (UserError error)
        {
            // A full disk must not shut the owner out.
            Log.Line(error.Message);
        }
    }
}
