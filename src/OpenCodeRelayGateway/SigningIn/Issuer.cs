using System.Collections.Concurrent;
using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway.SigningIn;

internal sealed record Tokens(string Access, string Refresh);

/// <summary>
/// The rules by which one secret is traded for the next. Each method gives null for a refusal. Each first looks for the
/// secret without the file's lock, so that a stranger's guess neither waits for that nor makes anyone else wait.
/// </summary>
internal sealed class Issuer(LedgerFile file, PublicUrl url, string runId)
{
    private const int TokensRemembered = 20;
    private const char FamilyEnd = '.';

    /// <summary>The answers of the last minute's refreshes, by their refresh token's hash. The file cannot repeat one.</summary>
    private readonly ConcurrentDictionary<string, Tokens> _recentAnswers = new();

    /// <returns>The authorization code.</returns>
    public string? Authorize(string pairingCode, AuthorizationRequest request) => Spend(pairingCode, (ledger, id, now) =>
    {
        var code = Secret.New();
        var holder = new Holder(request.Client.Name, Secret.Hash(request.ClientId), request.Redirect.OriginalString, url.Origin);
        ledger.Grants.Add(new(id, Secret.Hash(code), now + Limits.AuthorizationCode, holder, request.Challenge));
        return code;
    });

    /// <returns>The cookie's value. Nobody is given its refresh token.</returns>
    public string? AdmitBrowser(string pairingCode, string name) =>
        Spend(pairingCode, (ledger, id, now) => Begin(ledger, id, new(name, Holder.OfBrowser, $"{url.Origin}/", url.Origin), now).Access);

    public void End(string id) => file.Change((ledger, _) => ledger.SignIns.RemoveAll(signIn => signIn.Id == id));

    /// <param name="redirect">OAuth 2.1 lets a client leave it out.</param>
    public Tokens? Exchange(string code, string clientId, string verifier, string? redirect)
    {
        var (hash, challenge) = (Secret.Hash(code), Secret.Hash(verifier));
        Grant? Find(Ledger ledger) => ledger.Grants.Find(grant =>
            grant.CodeHash == hash && grant.Challenge == challenge && IsFor(grant.Holder, clientId) && (redirect is null || redirect == grant.Holder.RedirectUri));
        if (Find(file.Read()) is null)
            return null;

        return file.Change((ledger, now) => Find(ledger) switch
        {
            null => null,
            { IsUsed: true } grant => EndAsStolen(ledger, grant.Id, "authorization code"),
            var grant => Begin(ledger, grant, now),
        });
    }

    /// <param name="clientId">OAuth 2.1 lets a client leave it out.</param>
    public Tokens? Refresh(string token, string? clientId)
    {
        var family = token.Split(FamilyEnd)[0];
        var (familyHash, hash) = (Secret.Hash(family), Secret.Hash(token));
        SignIn? Find(Ledger ledger) => ledger.SignIns.Find(signIn => signIn.FamilyHash == familyHash && IsFor(signIn.Holder, clientId));
        if (Find(file.Read()) is null)
            return null;

        return file.Change((ledger, now) =>
        {
            if (Find(ledger) is not { } signIn)
                return null;
            var given = signIn.Tokens.Find(tokens => tokens.Refresh == hash);
            if (given is null)
                return signIn.Tokens.Count < TokensRemembered ? null : EndAsStolen(ledger, signIn.Id, "refresh token");
            if (MayHaveLostItsAnswer(signIn, given))
                given.ReplacedAt = now;
            if (given.IsRetired(now))
                return EndAsStolen(ledger, signIn.Id, "refresh token");

            given.UnusedFromRun = null;
            if (given.ReplacedAt is not null && _recentAnswers.TryGetValue(signIn.Tokens[^1].Refresh, out var answer))
                return answer;
            return Rotate(signIn, family, now);
        });
    }

    /// <summary>Two parties hold the secret, and nothing tells which is the thief.</summary>
    private static Tokens? EndAsStolen(Ledger ledger, string id, string secret)
    {
        if (ledger.SignIns.RemoveAll(signIn => signIn.Id == id) > 0)
            Log.Line($"a spent {secret} of {id} was used again, so it may have been stolen.");
        return null;
    }

    /// <summary>An earlier run may have died between storing new tokens and sending them, however long ago that was.</summary>
    private bool MayHaveLostItsAnswer(SignIn signIn, TokenHashes given) =>
        given.ReplacedAt is not null
        && signIn.Tokens.Skip(signIn.Tokens.IndexOf(given) + 1).All(later => later.UnusedFromRun is { } run && run != runId);

    private string? Spend(string pairingCode, Func<Ledger, string, DateTime, string> trade)
    {
        var hash = PairingCode.Hash(pairingCode);
        Pairing? Find(Ledger ledger) => ledger.Pairings.Find(pairing => pairing.CodeHash == hash);
        if (Find(file.Read()) is null)
            return null;
        return file.Change((ledger, now) => Find(ledger) is { } pairing && ledger.Pairings.Remove(pairing) ? trade(ledger, pairing.Id, now) : null);
    }

    private Tokens Begin(Ledger ledger, Grant grant, DateTime now)
    {
        grant.IsUsed = true;
        return Begin(ledger, grant.Id, grant.Holder, now);
    }

    private Tokens Begin(Ledger ledger, string id, Holder holder, DateTime now)
    {
        var family = Secret.New();
        var signIn = new SignIn(id, holder, now, Secret.Hash(family), []) { LastUsedAt = now };
        ledger.SignIns.Add(signIn);
        return Issue(signIn, family, now);
    }

    private Tokens Rotate(SignIn signIn, string family, DateTime now)
    {
        signIn.LastUsedAt = now;
        signIn.Tokens[^1].ReplacedAt = now;
        if (signIn.Tokens.Count >= TokensRemembered)
            signIn.Tokens.RemoveAt(0);

        var tokens = Issue(signIn, family, now);
        var key = signIn.Tokens[^1].Refresh;
        _recentAnswers[key] = tokens;
        _ = Task.Delay(Limits.RefreshOverlap).ContinueWith(_ => _recentAnswers.TryRemove(new(key, tokens)), TaskScheduler.Default);
        return tokens;
    }

    private Tokens Issue(SignIn signIn, string family, DateTime now)
    {
        var tokens = new Tokens(Secret.New(), family + FamilyEnd + Secret.New());
        signIn.Tokens.Add(new(Secret.Hash(tokens.Access), Secret.Hash(tokens.Refresh), now) { UnusedFromRun = runId });
        return tokens;
    }

    private bool IsFor(Holder holder, string? clientId) => holder.Url == url.Origin && (clientId is null || holder.ClientIdHash == Secret.Hash(clientId));
}
