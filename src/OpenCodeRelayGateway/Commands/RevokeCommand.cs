using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway.Commands;

internal static class RevokeCommand
{
    private const string All = "all";

    public static void Run(RelayStateFolder state, string id)
    {
        // The folder is named, since a wrong one would otherwise look like success.
        var revoked = Remove(new(state), other => id == All || other.Equals(id, StringComparison.OrdinalIgnoreCase));
        if (revoked.Count == 0 && id != All)
            throw new UserError($"No sign-in in {state.Path} has the id \"{id.OneLine(40)}\". See {Product.Name} sign-ins.", UserError.Failed);
        if (revoked.Count == 0)
            Say($"Nobody was signed in, according to {state.Path}.");
        foreach (var signIn in revoked)
            Say($"Revoked {signIn}. Any turn that it started goes on; {Product.Server} instances shows those.");
    }

    private static List<SignIn> Remove(LedgerFile file, Func<string, bool> isMeant)
    {
        try
        {
            return file.Change((ledger, _) =>
            {
                var meant = ledger.SignIns.FindAll(signIn => isMeant(signIn.Id));
                ledger.Pairings.RemoveAll(pairing => isMeant(pairing.Id));
                ledger.Grants.RemoveAll(grant => isMeant(grant.Id));
                ledger.SignIns.RemoveAll(meant.Contains);
                return meant;
            });
        }
        catch (UserError error)
        {
            throw new UserError($"{error.Message}\nNothing was revoked. To shut everyone out meanwhile, stop the gateway.", error.ExitCode);
        }
    }

    private static void Say(string line) => StandardStreams.Output.WriteLine(line.Visible());
}
