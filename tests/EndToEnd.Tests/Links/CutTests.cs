namespace EndToEnd.Tests.Links;

public class CutTests
{
    private const string PromptRequest = "POST .*/prompt";

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2, With = ["before", "during", "after", "unanswered", "session"])]
    public async Task A_cut_around_the_prompt_stores_it_once(string version, string moment)
    {
        using var chat = await Chat.StartAsync(version);
        var cut = moment switch
        {
            "before" => chat.Proxy.CutBeforeRequest(PromptRequest),
            "during" => chat.Proxy.CutDuringRequest(PromptRequest),
            "after" => chat.Proxy.CutAfterRequest(PromptRequest),
            "unanswered" => chat.Proxy.SwallowAnswer(PromptRequest),
            _ => chat.Proxy.CutAfterRequest(@"POST \S*/session HTTP"),
        };
        var message = chat.Model.Script("The whole reply.");

        var result = (await chat.SendAsync(new { message, session = moment == "session" ? "new" : chat.Session })).Replies("The whole reply.");

        await cut;
        chat.Session = result.SessionId();
        Assert.Equal([message], await chat.StoredPromptsAsync());
        Assert.Equal(1, chat.Model.AskCount(message));
        Assert.Equal("The whole reply.", result.StreamedText());
    }

    [Theory, QuickOn(OpenCodeBinaries.V2, OpenCodeBinaries.V1)]
    public async Task A_link_that_is_down_at_first_is_waited_for(string version)
    {
        using var chat = await Chat.StartAsync(version);
        chat.Proxy.Refuse();
        chat.Proxy.Cut();
        var call = chat.Begin("send", new { message = "late" });
        await call.WaitForProgressAsync("is down");
        chat.Proxy.Accept();

        (await call.ResultAsync()).Replies("echo: late");
        Assert.Equal(["late"], await chat.StoredPromptsAsync());
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    public async Task A_command_and_an_answer_whose_acknowledgements_are_lost_happen_once(string version)
    {
        using var chat = await Chat.StartAsync(version);
        var cuts = Task.WhenAll(chat.Proxy.CutAfterRequest("POST .*/command"), chat.Proxy.CutAfterRequest("POST .*/reply"));
        (await chat.SendAsync(new { command = "greet", message = "Ada" })).Replies("echo: Say hello to Ada");
        var asked = await chat.SendAsync(chat.Model.Script(chat.Tools.Shell("touch cut.txt"), "Touched."));

        (await chat.SendAsync(new { request = asked.RequestId(), approve = "once" })).Replies("Touched.");
        await cuts;
        Assert.Equal(2, (await chat.StoredPromptsAsync()).Count);
    }
}
