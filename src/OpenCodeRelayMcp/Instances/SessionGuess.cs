using OpenCode.Client;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Saves a round trip, by reading a session beside the question which one is meant. A wrong guess costs a request.</summary>
internal sealed class SessionGuess(Instance instance)
{
    /// <summary>The latest session of the instance's own folder, as this process or else its launcher last saw it.</summary>
    public string? LatestId { get => field ?? Published(); set; }

    /// <returns>The session that was chosen, and what was read if the guess was right.</returns>
    public static async Task<(Session? Session, T? Read)> ReadBesideAsync<T>(Task<Session?> choosing, string? guessedId, Func<string, Task<T>> read)
        where T : class?
    {
        var (session, guessed) = await Concurrently.Both(
            choosing, guessedId is null ? Task.FromResult<T?>(null) : read(guessedId).UnlessRejected());
        return (session, session?.Id == guessedId ? guessed : null);
    }

    private string? Published()
    {
        if (instance.Launcher is null)
            return instance.Folders.Published.Report?.LatestId;
        var own = instance.Folders.InUse.FirstOrDefault(folder => folder.Directory == instance.Directory);
        return own?.LatestId ?? own?.Latest?.Id;
    }
}
