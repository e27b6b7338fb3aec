namespace OpenCode.Client;

/// <summary>Which of a server's folders one client speaks for.</summary>
/// <param name="Home">Null for the server's own folder. Otherwise the server also works for others, whose sessions are left out.</param>
/// <param name="OthersInUse">Further folders whose work counts, such as worktrees. Asking about a folder opens it.</param>
public sealed record FolderScope(string? Home, Func<IReadOnlyList<string>> OthersInUse)
{
    public static FolderScope Own { get; } = new(null, () => []);

    /// <summary>Recent sessions of the server's other folders, as far as they are known without asking. It only saves time.</summary>
    public Func<IEnumerable<SessionPlace>> LatestElsewhere { get; init; } = () => [];

    public static FolderScope Of(string folder) => Own with { Home = folder };
}

public sealed record SessionPlace(string Id, string Directory);
