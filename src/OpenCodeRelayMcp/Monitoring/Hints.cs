using OpenCode.Client;

namespace OpenCodeRelayMcp.Monitoring;

/// <summary>What one server's event stream has suggested looking at since the last look.</summary>
internal sealed class Hints
{
    private const int MostRemembered = 1_000;

    private readonly Lock _lock = new();

    /// <summary>By session id: whether its last event left it at work.</summary>
    private readonly Dictionary<string, bool> _heardOf = [];

    private HashSet<string?> _folders = [];

    /// <param name="heard">Null when events may have been lost.</param>
    /// <returns>Whether it calls for a look.</returns>
    public bool Add(TurnEvent? heard)
    {
        if (heard is not (null or SessionBusy or StateChanged or ErrorRaised or PromptStored))
            return false;
        lock (_lock)
        {
            // OpenCode 1 says that a session is busy at every step.
            if (heard is SessionBusy && _heardOf.GetValueOrDefault(heard.SessionId))
                return false;
            if (_heardOf.Count >= MostRemembered || heard is null)
                _heardOf.Clear();
            if (heard is SessionBusy or SessionIdle or ErrorRaised)
                _heardOf[heard.SessionId] = heard is SessionBusy;
            _folders.Add(heard?.Directory);
            return true;
        }
    }

    /// <summary>
    /// Whether this server has been heard to run the session. Others on its machine share the sessions, and not the events.
    /// </summary>
    public bool RanHere(string sessionId)
    {
        lock (_lock)
            return _heardOf.ContainsKey(sessionId);
    }

    /// <summary>As <see cref="RanHere"/>, and forgets a turn that is over: it says nothing of the session's next one.</summary>
    public bool TakeRanHere(string sessionId)
    {
        lock (_lock)
            return _heardOf.GetValueOrDefault(sessionId) || _heardOf.Remove(sessionId);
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
