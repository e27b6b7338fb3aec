using System.Text.Json.Nodes;

namespace EndToEnd.Tests.Cards;

[Collection(nameof(CardLaptops))]
public class PickerTests(CardLaptops laptops)
{
    private const string Attach = "Attach a picture or file";

    [Theory, BrowserOn(OpenCodeBinaries.V1), InlineData(OpenCodeBinaries.Earlier, Traits = ["Suite", "Slow"])]
    public async Task Each_kind_goes_from_a_card_once_and_a_photo_goes_small_upright_and_without_its_place(string version)
    {
        var (laptop, chat) = await laptops.OpenChatAsync(version);
        await using var closing = chat;
        using var phone = new PickedFiles(version);
        var card = await StartAsync(laptop, chat);
        var message = laptop.Model.On("It looks like this.", "I see them.");

        await card.PickAsync(Attach, phone.Paths);
        await card.ShowsAsync(Path.GetFileName(phone.Paths[^1]));
        await card.TypeAsync("Caption", message);
        await card.AuditAsync("attach");
        await card.TapAsync("Send", times: 2);
        await card.ShowsAsync("I see them.", "Attached: IMG 1;.jpg, <b>shot.png");
        await card.AuditAsync("attached");
        await card.TellsModelAsync($"sent {phone.Paths.Length} files");
        phone.AssertReceived(Assert.Single(laptop.Model.RequestsWith(message)));

        await card.PickAsync(Attach, phone.Broken, phone.Notes);
        await card.ShowsAsync("broken.jpg is a picture that cannot be read");
        await card.PasteAsync("Caption", "image.png", SampleFiles.Png);
        await card.ShowsAsync("image.png");
        await card.TypeAsync("Caption", laptop.Model.On("And these.", "Those too."));
        await card.TapAsync("Send");
        await card.ShowsAsync("Those too.");
        PickedFiles.AssertNotesAndPasted(Assert.Single(laptop.Model.RequestsWith("And these.")));
    }

    [Theory, BrowserOn(OpenCodeBinaries.V2)]
    public async Task A_refusal_keeps_the_caption_and_a_lost_answer_sends_nothing_twice(string version)
    {
        var (laptop, chat) = await laptops.OpenChatAsync(version);
        await using var closing = chat;
        using var phone = new PickedFiles(version);
        var card = await StartAsync(laptop, chat);
        var (message, route) = (laptop.Model.On("Follow these notes.", "Following."), chat.Route);
        void OnSend(Func<JsonNode, Task<JsonNode>> answer) =>
            chat.Route = (method, parameters) => (string)parameters["name"] == "send" ? answer(parameters) : route(method, parameters);

        await card.PickAsync(Attach, phone.Notes, SampleFiles.Save(phone.Folder, "site.zip", [.. "PK\u0003\u0004\0\0"u8]));
        await card.ShowsAsync("site.zip");
        await card.TypeAsync("Caption", message);
        await card.TapAsync("Send");
        await card.ShowsAsync("It was not sent. Cannot attach \"site.zip\"");
        await card.TapAsync("Remove site.zip");

        OnSend(_ => throw new InvalidOperationException("Error POSTing to endpoint (HTTP 413): request entity too large"));
        await card.TapAsync("Send");
        await card.ShowsAsync("refused it as too large");
        await card.AuditAsync("too-large");
        Assert.Equal(message, await card.TypedAsync("Caption"));

        JsonNode onItsWay = null;
        OnSend(parameters =>
        {
            onItsWay = parameters;
            throw new InvalidOperationException("The connection broke.");
        });
        await card.TapAsync("Send");
        await card.ShowsAsync("It has not shown up, and still may.");
        await route("tools/call", onItsWay);
        chat.Route = route;
        await card.TapAsync("Send");
        await card.ShowsAsync("Following.", "Attached: notes.txt");
        Assert.Equal((1, 3), (laptop.Model.AskCount(message), card.Sends.Count));
    }

    private static async Task<Card> StartAsync(CardLaptop laptop, CardHost chat)
    {
        var gate = new Gate();
        var message = laptop.Model.On($"The header is broken on phones ({Guid.NewGuid().ToString()[..4]}).", new Step().WaitAt(gate).Say("Can you show me?"));
        var card = await chat.ModelCallsAsync("send", new { instance = CardLaptop.Name, session = "new", model = SampleFiles.SeeingModel, message });
        await card.ShowsAsync("Running", Attach);
        gate.Open();
        await card.ShowsAsync("Finished", "Can you show me?");
        await card.ResultAsync();
        return card;
    }
}
