using System.Security.Cryptography;
using OpenCodeRelayGateway.SigningIn;
using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway.Commands;

internal static class PairCommand
{
    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(200);

    public static async Task RunAsync(RelayStateFolder state)
    {
        // A gateway does not start on an unreadable file, so that is the cause to name.
        var file = new LedgerFile(state);
        file.Read();
        var gateway = RunningGateway.Find(state) ?? throw new UserError(
            $"No gateway is using {state.Path}. Start one with {Product.Name} --url URL, or run this as its user and with its RELAY_STATE_DIR.", UserError.Failed);

        // The code is made whatever this finds, since many machines cannot reach their own public address.
        Say(await UrlCheck.DescribeAsync(gateway));
        var (id, code) = (RandomNumberGenerator.GetHexString(8, lowercase: true), PairingCode.New());
        file.Change((ledger, now) =>
        {
            ledger.Pairings.Add(new(id, PairingCode.Hash(code), now + Limits.PairingCode));
            return id;
        });

        Say($"""

            For a chat app, add a connector with the address {gateway.Url}{PublicUrl.McpPath} and press Connect.
            For the page, open {gateway.Url}/ in a browser.
            Then type this code. It works once, within ten minutes.

            """);
        StandardStreams.Output.WriteLine(code);
        if (Console.IsOutputRedirected)
            return;

        Say("\nWaiting for the sign-in. The code stays good if you press Ctrl-C.");
        var signIn = await WaitAsync(file, id);
        Say($"Signed in: {signIn}, which returned to {signIn.Holder.ReturnsTo}. If that was not you, run: {Product.Name} revoke {id}");
    }

    private static async Task<SignIn> WaitAsync(LedgerFile file, string id)
    {
        while (true)
        {
            var (ledger, now) = (file.Read(), DateTime.UtcNow);
            if (ledger.SignIns.Find(signIn => signIn.Id == id) is { } made)
                return made;
            var isUntyped = ledger.Pairings.Exists(pairing => pairing.Id == id && now < pairing.ExpiresAt);
            var isUnderWay = ledger.Grants.Exists(grant => grant.Id == id && !grant.IsUsed && now < grant.ExpiresAt);
            if (!isUntyped && !isUnderWay)
                throw new UserError("Nobody signed in before the code expired or was revoked. Run pair again for a new one.", UserError.Failed);
            await Task.Delay(LookInterval);
        }
    }

    private static void Say(string text) => StandardStreams.Error.WriteLine(text.Visible());
}
