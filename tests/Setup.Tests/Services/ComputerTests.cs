namespace Setup.Tests.Services;

[Trait("Suite", "Slow")]
public class ComputerTests
{
    [Theory]
    [InlineData(typeof(StartPageTests), Traits = ["Extra", "Ci"])]
    [InlineData(typeof(SystemdTests), Traits = ["Extra", "Ci"])]
    public async Task The_tests_on_whole_computers_pass_in_a_network_of_their_own(Type tests)
    {
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess && (await ChildProcess.RunAsync("unshare", ["--net", "--mount", "true"])).ExitCode == 0,
            "A computer with a user of its own needs Linux, and a root that may make namespaces.");
        await OwnNetwork.RunAsync(tests);
    }
}
