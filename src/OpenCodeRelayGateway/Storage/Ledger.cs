namespace OpenCodeRelayGateway.Storage;

/// <summary>
/// All that is stored. One id follows a sign-in through its three stages: a <see cref="Pairing"/>, a <see cref="Grant"/>
/// and a <see cref="SignIn"/>. Each secret is there only as its hash.
/// </summary>
internal sealed record Ledger(int Version, List<Pairing> Pairings, List<Grant> Grants, List<SignIn> SignIns)
{
    public const int CurrentVersion = 1;

    public static Ledger Empty() => new(CurrentVersion, [], [], []);

    public void DropExpired(DateTime now)
    {
        Pairings.RemoveAll(pairing => now >= pairing.ExpiresAt);
        Grants.RemoveAll(grant => now >= grant.ExpiresAt);
        SignIns.RemoveAll(signIn => signIn.HasLapsed(now));
    }
}

/// <summary>A code that <c>pair</c> printed, and that nobody has typed yet.</summary>
internal sealed record Pairing(string Id, string CodeHash, DateTime ExpiresAt);

/// <summary>An authorization code. It is kept after its use, so that a second use can be recognised.</summary>
internal sealed record Grant(string Id, string CodeHash, DateTime ExpiresAt, Holder Holder, string Challenge)
{
    public bool IsUsed { get; set; }
}

/// <summary>Who was let in, and where.</summary>
/// <param name="Name">The client's own claim.</param>
/// <param name="Url">The gateway's origin at the time. The tokens work for no other.</param>
internal sealed record Holder(string Name, string ClientIdHash, string RedirectUri, string Url)
{
    /// <summary>In place of a client's hash, which is longer.</summary>
    public const string OfBrowser = "page";

    /// <summary>Its secret is a cookie, and no token.</summary>
    internal bool IsBrowser => ClientIdHash == OfBrowser;

    internal string ReturnsTo => Uri.TryCreate(RedirectUri, UriKind.Absolute, out var redirect) ? redirect.Host : "";
}

/// <param name="FamilyHash">Of the first half of each of its refresh tokens, by which even a forgotten one is recognised.</param>
/// <param name="Tokens">The latest, oldest first. The last are current.</param>
internal sealed record SignIn(string Id, Holder Holder, DateTime CreatedAt, string FamilyHash, List<TokenHashes> Tokens)
{
    public required DateTime LastUsedAt { get; set; }

    public bool HasLapsed(DateTime now) => now - LastUsedAt >= Limits.UnusedSignIn;

    public override string ToString() => $"{Id} ({Holder.Name})";
}

internal sealed record TokenHashes(string Access, string Refresh, DateTime IssuedAt)
{
    public DateTime? ReplacedAt { get; set; }

    /// <summary>The run of the gateway that issued them, until a use proves that they reached their client.</summary>
    public string? UnusedFromRun { get; set; }

    public bool IsRetired(DateTime now) => now - ReplacedAt >= Limits.RefreshOverlap;
}
