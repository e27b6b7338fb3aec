using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway.Commands;

internal static class RevokeCommand
{
    private const string All = "all";

    public static void Run(StateFolder state, string id)
    {
        bool IsMeant(string other) => id == All || other.Equals(id, StringComparison.OrdinalIgnoreCase);
        var revoked = new LedgerFile(state).Change((ledger, _) =>
        {
            var meant = ledger.SignIns.FindAll(signIn => IsMeant(signIn.Id));
            ledger.Pairings.RemoveAll(pairing => IsMeant(pairing.Id));
            ledger.Grants.RemoveAll(grant => IsMeant(grant.Id));
            ledger.SignIns.RemoveAll(meant.Contains);
            return meant;
        });

        // The folder is named, since a wrong one would otherwise look like success.
        if (revoked.Count == 0 && id != All)
            throw new UserError($"No sign-in in {state.Path} has the id \"{id.OneLine(40)}\". See {Product.Name} sign-ins.", UserError.Failed);
        if (revoked.Count == 0)
            StandardStreams.Output.WriteLine($"Nobody was signed in, according to {state.Path}.".Visible());
        foreach (var signIn in revoked)
            StandardStreams.Output.WriteLine($"Revoked {signIn}.".Visible());
    }
}
