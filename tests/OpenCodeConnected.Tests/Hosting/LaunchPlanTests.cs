using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeConnected.Startup;

namespace OpenCodeConnected.Tests.Hosting;

public sealed class LaunchPlanTests
{
    [Theory]
    [InlineData("1.19.5", false, "/usr --port 4100 --cors x -c --prompt /etc", null)]
    [InlineData("1.19.5", true, "/usr --port 4100 --cors x -c --prompt /etc", null)]
    [InlineData("1.2.27", true, "serve --port 4100 --cors x", "attach http://127.0.0.1:4100 -c --prompt /etc")]
    [InlineData("2.2.5", true, "serve --port 4100 --cors x", "/usr --server http://127.0.0.1:4100 -c --prompt /etc")]
    public void Each_process_gets_the_arguments_that_it_takes(string version, bool password, string server, string? tui)
    {
        var plan = Plan(version, headless: false, password, "-c", "--prompt", "/etc", "/usr/", "--cors", "x", "--port=4100");

        Assert.Equal(server, string.Join(' ', plan.Server.Arguments));
        Assert.Equal(tui, plan.Tui is null ? null : string.Join(' ', plan.Tui.Arguments));
        Assert.Equal(tui is null ? null : "/usr", plan.Server.Folder);
        Assert.Equal(password ? "secret" : null, (plan.Tui ?? plan.Server).Variables["OPENCODE_SERVER_PASSWORD"]);
    }

    [Fact]
    public void Headless_serves_in_the_folder_given()
    {
        var plan = Plan("2.2.5", headless: true, password: true, "/usr", "--print-logs");

        Assert.Equal(["serve", "--port", "4100", "--print-logs"], plan.Server.Arguments);
        Assert.Equal(("/usr", null), (plan.Server.Folder, plan.Tui));
    }

    private static LaunchPlan Plan(string version, bool headless, bool password, params string[] words) =>
        LaunchPlan.For("/opencode", new(new Version(version)), OpenCodeArguments.Parse(words), headless, 4100, password ? new Credentials("opencode", "secret") : null);
}
