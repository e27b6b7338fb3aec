using System.Collections.Concurrent;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeConnected.Folders;

/// <summary>The git checkout that a folder lies in.</summary>
/// <param name="SharedFolder">The git folder that a repository's main checkout and all its worktrees share.</param>
/// <param name="Branch">Known only for a linked worktree, and null where its HEAD is detached.</param>
internal sealed record Checkout(string Top, string SharedFolder, bool IsLinkedWorktree = false, string? Branch = null)
{
    private static readonly string Script = Command.Script(typeof(Checkout), "checkout.sh");
    private static readonly TimeSpan ForGit = TimeSpan.FromSeconds(5);

    /// <summary>Each folder in use is looked up every few seconds, and git is asked again only after it has written there.</summary>
    private static readonly ConcurrentDictionary<string, (Checkout Checkout, string GitFolder, DateTime AskedAt)> Known = new();

    /// <returns>Null outside a repository, and where git cannot tell.</returns>
    public static async Task<Checkout?> AroundAsync(string folder, CancellationToken ct)
    {
        for (var top = folder; top is not null; top = Path.GetDirectoryName(top))
        {
            // Most folders are plain checkouts, for which no process is needed.
            var git = Path.Join(top, ".git");
            if (Directory.Exists(git))
                return new(top, git);
            if (File.Exists(git))
                return await AskGitAsync(top, ct);
        }

        return null;
    }

    private static async Task<Checkout?> AskGitAsync(string top, CancellationToken ct)
    {
        if (Known.TryGetValue(top, out var known) && !HasChanged(known.GitFolder, known.AskedAt))
            return known.Checkout;
        foreach (var outdated in Known.Where(entry => HasChanged(entry.Value.GitFolder, entry.Value.AskedAt)))
            Known.TryRemove(outdated);

        var askedAt = DateTime.UtcNow;
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(ct);
        patience.CancelAfter(ForGit);
        await using var git = new GuardedProcess(Command.Shell("-c", Script, "sh", top));
        if (await Pipes.LinesAsync(git.Process.Output, patience.Token).ToListAsync(ct) is not [var own, var shared, .. var branch])
            return null;
        var checkout = new Checkout(top, shared, IsLinkedWorktree: own != shared, branch.FirstOrDefault());
        Known[top] = (checkout, own, askedAt);
        return checkout;
    }

    private static bool HasChanged(string gitFolder, DateTime since)
    {
        // Some file systems keep whole seconds.
        string[] written = [gitFolder, Path.Join(gitFolder, "reftable")];
        return !Directory.Exists(gitFolder) || written.Max(Directory.GetLastWriteTimeUtc) > since.AddSeconds(-2);
    }
}
