using OpenCode.Client;

namespace OpenCodeRelayMcp.Watching;

/// <summary>What one server's event stream has suggested looking at since the last look.</summary>
internal sealed class Hints
{
    private const int MostSessions = 1_000;

    private readonly Lock _lock = new();

    /// <summary>By session id: the last event that told of its turn. An error outranks the idle that follows it.</summary>
    private RecentMap<string, TurnEvent> _heardOf = new(MostSessions);

    private HashSet<string?> _folders = [];

    /// <param name="heard">Null when events may have been lost.</param>
    /// <returns>Whether it calls for a look.</returns>
    public bool Add(TurnEvent? heard)
    {
        if (heard is not (null or SessionBusy or StateChanged or ErrorRaised or PromptStored))
            return false;
        lock (_lock)
        {
            _heardOf.TryGet(heard?.SessionId ?? "", out var before);

            // OpenCode 1 says that a session is busy at every step.
            if (heard is SessionBusy && before is SessionBusy)
                return false;
            if (heard is null)
                _heardOf = new(MostSessions);
            else if (heard is SessionBusy or ErrorRaised || (heard is SessionIdle && before is not ErrorRaised))
                _heardOf.Set(heard.SessionId, heard);
            _folders.Add(heard?.Directory);
            return true;
        }
    }

    /// <summary>
    /// Whether this server has been heard to run the session. Others on its machine share the sessions, and not the events.
    /// </summary>
    public bool RanHere(string sessionId) => _heardOf.Has(sessionId);

    /// <summary>Forgets a turn that is over, since that says nothing of the session's next one.</summary>
    public TurnEvent? Take(string sessionId)
    {
        lock (_lock)
        {
            if (_heardOf.TryGet(sessionId, out var heard) && heard is not SessionBusy)
                _heardOf.Remove(sessionId);
            return heard;
        }
    }

    /// <returns>Null among them stands for any folder.</returns>
    public IReadOnlySet<string?> TakeFolders()
    {
        lock (_lock)
        {
            (var taken, _folders) = (_folders, []);
            return taken;
        }
    }
}
