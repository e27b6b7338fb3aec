namespace EndToEnd.Tests.Turns;

public class FailedTurnListingTests
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Any_process_shows_why_the_latest_turn_failed_and_asks_only_once(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var failed = (await chat.SendAsync(new { session = "new", message = chat.Model.Script(new Step().Fail(400, "Credit is used up")) })).Is("failed");

        var fresh = await chat.StartServerAsync();
        (await fresh.ListAsync()).Has("last turn failed", ": idle", "Credit is used up", failed.SessionId());

        // A title can still change the session's record once.
        await Wait.Until(async () => !await ReadsMessagesToListAsync(), "a listing that reads no message");
        (await chat.SendAsync("again")).Replies("echo: again");
        (await fresh.ListAsync()).Lacks("failed");

        async Task<bool> ReadsMessagesToListAsync()
        {
            var hasRead = false;
            chat.Proxy.AddHook(chunk =>
            {
                hasRead |= chunk.Text.Contains("/message?limit", StringComparison.Ordinal);
                return Verdict.Pass;
            });
            (await fresh.ListAsync()).Has("Credit is used up");
            return hasRead;
        }
    }
}
