using System.Text.RegularExpressions;
using OpenCode.Client;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sessions;

/// <summary>What a <c>worktree</c> argument means: which existing worktree, or what a new one is to be called.</summary>
/// <param name="checkout">The top of the instance's checkout.</param>
internal sealed partial class WorktreeName(string given, string checkout)
{
    public const string BranchPrefix = "opencode/";

    private const int LongestSlug = 60;

    public string Quoted => SafeText.Quote(given.OneLine(80));

    /// <summary>
    /// The names to ask OpenCode for, in order. The second is for when the first is taken by something that is no
    /// worktree of this repository: a leftover branch, or the worktree of another clone.
    /// </summary>
    public IReadOnlyList<string> ToAskFor => [Slug, $"{Slug}-{ShortHash(checkout)}"];

    /// <summary>OpenCode 1 keeps only a-z and digits of a name, so one that has more to it gets a hash of the whole.</summary>
    private string Slug
    {
        get
        {
            var plain = NotPlain().Replace(given.ToLowerInvariant(), "-").Trim('-');
            var losesNothing = given.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.' or '/');
            if (losesNothing && plain.Length is > 0 and <= LongestSlug)
                return plain;
            return $"{plain[..Math.Min(plain.Length, LongestSlug)].TrimEnd('-')}-{ShortHash(given)}".TrimStart('-');
        }
    }

    /// <exception cref="CallException">Several fit equally well.</exception>
    public Worktree? FindAmong(IReadOnlyList<Worktree> worktrees)
    {
        Func<Worktree, bool>[] strictestFirst =
        [
            worktree => worktree.Name == given || worktree.Directory == given,
            worktree => worktree.Branch == given,
            worktree => IsWellFormed && worktree.Name == ToAskFor[0],
            worktree => IsWellFormed && worktree.Name == ToAskFor[1],
        ];
        var matches = strictestFirst.Select(rule => worktrees.Where(rule).ToList()).FirstOrDefault(found => found.Count > 0, []);
        if (matches.Count <= 1)
            return matches.FirstOrDefault();
        throw new CallException(
            $"{Quoted} matches several worktrees: {Words.List(matches.Select(worktree => worktree.Directory))}. Give one of these paths.");
    }

    public void RequireWellFormed()
    {
        if (IsWellFormed)
            return;
        throw new UsageException(
            $"worktree is {Quoted}, which git would refuse as the name of a branch. "
            + "Use letters, digits and hyphens, as in \"fix-cart\". Nothing was made.");
    }

    private bool IsWellFormed => given is not ("HEAD" or "@") && !RefusedByGit().IsMatch(given);

    private static string ShortHash(string text) => $"{Checksum.Of(text) % 0x1000000:x6}";

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex NotPlain();

    // The rules of git check-ref-format --branch.
    [GeneratedRegex(@"[\x00-\x20\x7f~^:?*\[\\]|\.\.|@\{|//|^[-/.]|/\.|[./]$|\.lock(/|$)")]
    private static partial Regex RefusedByGit();
}
