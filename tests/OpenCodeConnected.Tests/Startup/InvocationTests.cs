using OpenCodeConnected.Startup;

namespace OpenCodeConnected.Tests.Startup;

public sealed class InvocationTests
{
    [Fact]
    public void What_the_launcher_does_not_know_is_for_OpenCode()
    {
        var invocation = Invocation.Parse(["--headless", "-m", "a/b", "--protect", "--", "--headless", "status"]);

        Assert.Equal((Verb.Launch, true, true), (invocation.Verb, invocation.Headless, invocation.Protect));
        Assert.Equal(["-m", "a/b", "--headless", "status"], invocation.ForOpenCode);
    }

    [Theory]
    [InlineData("status", nameof(Verb.Status))]
    [InlineData("sessions", nameof(Verb.Sessions))]
    [InlineData("cleanup", nameof(Verb.Cleanup))]
    [InlineData("cleanup --help", nameof(Verb.Help))]
    [InlineData("--version", nameof(Verb.Version))]
    [InlineData("-- --version", nameof(Verb.Launch))]
    [InlineData("run --help", nameof(Verb.Launch))]
    public void The_first_word_chooses_the_command(string line, string verb) => Assert.Equal(verb, Invocation.Parse(line.Split(' ')).Verb.ToString());

    [Fact]
    public void A_command_with_arguments_is_refused() =>
        Assert.Contains("takes no arguments", Assert.Throws<UserError>(() => Invocation.Parse(["cleanup", "--all"])).Message);

    [Theory]
    [InlineData("auth login", true)]
    [InlineData("somethingnew", true)]
    [InlineData("--help", true)]
    [InlineData("serve", false)]
    [InlineData("./run", false)]
    [InlineData("--agent run", false)]
    public void OpenCodes_other_commands_start_no_instance(string line, bool other) => Assert.Equal(other, OpenCodeArguments.AreAnotherCommand(line.Split(' ')));

    [Theory]
    [InlineData("--port x", "--port is \"x\"")]
    [InlineData("--port=70000", "--port is \"70000\"")]
    [InlineData("--port", "--port is \"\"")]
    [InlineData("--server http://127.0.0.1:1", "--server cannot")]
    [InlineData("./no/such/folder", "is not a folder")]
    public void Arguments_that_cannot_work_are_named(string line, string expected) =>
        Assert.Contains(expected, Assert.Throws<UserError>(() => OpenCodeArguments.Parse(line.Split(' '))).Message);
}
