using static Demo.Interruption;

namespace Demo;

/// <summary>Puts a gateway in front of the stage, so that a person can try the page until they press Ctrl-C.</summary>
internal sealed class Showroom(Stage stage)
{
    private const string Job = "Start a changelog for the next release.";

    private const string Changelog = "# Changelog\n\n## Next release\n\n- The total counts quantities.\n- Prices show their currency.\n";

    private const string Summary = """
        **CHANGELOG.md** is ready, with two entries:

        1. The total counts quantities.
        2. Prices show their currency.

        I am a scripted model, so I do this whatever you ask.
        """;

    public async Task RunAsync()
    {
        Teach(stage.Shop);
        Teach(stage.Desktop.Sandbox);
        var settings = new Variables { ["RELAY_REGISTRY_DIR"] = stage.Registry.Path, ["APPROVALS"] = "person" };
        var gateway = await UnlessSignalled(() => GatewayProcess.StartAsync(settings));
        await stage.Server.CallAsync("send", new { instance = "shop", message = Job });

        Screen.Heading("The page");
        Screen.Note("Open the link in a browser on this machine, and type the code. An agent is waiting for you.");
        Screen.Note("Enter gives another code. Ctrl-C ends the demo and removes all that it made.");
        Screen.Line($"Link: {gateway.Url}/");
        do
            Screen.Line($"Code: {await gateway.PairAsync()}");
        while (await Console.In.ReadLineAsync() is not null);

        await gateway.Process.Exited;
        throw new InvalidOperationException(gateway.Process.LastOutput());
    }

    /// <summary>The empty marker is in every prompt.</summary>
    private static void Teach(Sandbox machine)
    {
        machine.Model.SessionTitle = "Start a changelog";
        machine.Model.On(
            "",
            Tour.Typed(new(), "I will look at the project first.").Call(machine.Tools.Read("README.md")),
            machine.Tools.Write("CHANGELOG.md", Changelog),
            machine.Tools.Shell("touch .release-pending"),
            Tour.Typed(new(), Summary));
    }
}
