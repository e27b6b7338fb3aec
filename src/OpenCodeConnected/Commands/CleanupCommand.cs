using OpenCodeConnected.Registering;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected.Commands;

/// <summary>Removes this machine's dead registrations. It ends no process.</summary>
internal static class CleanupCommand
{
    public static async Task<int> RunAsync(Settings settings, StateFolder state)
    {
        var launches = new LocalLaunches(state);
        launches.RemoveRecordsOfDeadLaunches();
        Reservation.Sweep(state);
        await using var registrar = new Registrar(settings.Ssh);
        try
        {
            var listing = await RegistryListing.ReadAsync(registrar, settings.RegistryFolder);
            var dead = listing.Files.Where(file => launches.IsDead(file.Registration)).ToList();
            if (dead.Count == 0)
                Output.Line("This machine has no dead registrations.");
            var allGone = true;
            foreach (var file in dead)
            {
                var gone = (await registrar.AskAsync(["remove", file.Stem, file.Contents], CancellationToken.None)).Ok;
                var name = Output.Plain(file.Registration.Name);
                Output.Line(gone ? $"Removed {name}." : $"Kept {name}: it has just changed, or this account may not remove it.");
                allGone &= gone;
            }
            return allGone ? 0 : UserError.Failed;
        }
        catch (RegistrationException failure)
        {
            throw new UserError(failure.Message, UserError.Failed);
        }
    }
}
