using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Makes a new session or a copy of one, which becomes the default and is brought on screen.</summary>
internal sealed class SessionCreator(InstanceConnection connection)
{
    private static readonly TimeSpan ToShow = TimeSpan.FromSeconds(2);

    /// <summary>Runs beside the prompt, and must be awaited before the call ends.</summary>
    public Task Showing { get; private set; } = Task.CompletedTask;

    public Task<Session> CreateAsync() => MakeAsync(_ => connection.Client.CreateSessionAsync(connection.Token));

    public Task<Session> ForkAsync(Session original) =>
        MakeAsync(_ => connection.Client.ForkAsync(original.Id, connection.Token));

    private async Task<Session> MakeAsync(Func<Instance, Task<Session>> make)
    {
        // If the answer is lost, a repeat leaves a spare session behind, and nothing runs twice.
        var session = await connection.RetryAsync(make);
        if (connection.Place.Folder is null)
            connection.Instance.NoteLatest(session);

        // This is a courtesy to whoever sits at the screen. The session works without it.
        Showing = connection.Client.ShowSessionAsync(session.Id, connection.Token).EndsWithinAsync(ToShow);
        return session;
    }
}
