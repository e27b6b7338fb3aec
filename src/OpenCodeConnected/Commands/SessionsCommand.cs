using OpenCodeConnected.Hosting;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected.Commands;

/// <summary>Lists the recent sessions of this machine's launchers, asking each OpenCode directly.</summary>
internal static class SessionsCommand
{
    public const string NoLaunchers = "No launcher is running on this machine. Start one with opencode-connected.";

    private const int Limit = 10;

    public static async Task<int> RunAsync(StateFolder state)
    {
        var launches = new LocalLaunches(state);
        var listings = await Task.WhenAll(launches.Running().Select(launch => ListAsync(launch, launches)));
        Output.Line(listings.Length == 0 ? NoLaunchers : string.Join("\n\n", listings.Select(listing => listing.Text)));
        return listings.All(listing => listing.Answered) ? 0 : UserError.Failed;
    }

    private static async Task<(string Text, bool Answered)> ListAsync(LaunchRecord launch, LocalLaunches launches)
    {
        using var server = LocalServer.Of(launch, launches.CredentialsOf(launch));
        var sessions = await server.AskAsync((openCode, ct) => openCode.ListSessionsAsync(Limit, ct), CancellationToken.None);
        var lines = sessions switch
        {
            null => [$"  OpenCode does not answer: {server.Problem}"],
            [] => ["  no sessions yet"],
            _ => sessions.Select(session => $"  {session.Id}  {Age.Of(session.Updated) + " ago",-11}  {session.Title}"),
        };
        return (string.Join('\n', lines.Prepend($"{launch.Name}  {launch.Folder}").Select(Output.Plain)), sessions is not null);
    }
}
