using System.Text.RegularExpressions;

namespace Setup.Tests.Installing;

public class ServiceUnitTests
{
    [Theory]
    [InlineData("docs/reference/launcher.md")]
    [InlineData("docs/guides/notifications.md")]
    [InlineData("docs/guides/phone.md")]
    public async Task The_manual_s_systemd_unit_passes_verification(string page)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "systemd is Linux's.");
        using var home = new TempFolder();
        var text = await File.ReadAllTextAsync(Path.Combine(Repository.Root, page));
        var unit = Regex.Replace(Regex.Match(text, @"(?s)\[Unit\].*?WantedBy=\S+").Value, "(?m)^ +", "");
        var programs = home.CreateFolder(".local/bin");
        foreach (var program in new[] { Programs.Launcher, Programs.Server, Programs.Gateway })
            File.CreateSymbolicLink(Path.Combine(programs, Path.GetFileName(program)), program);

        var verified = await ChildProcess.RunAsync(
            Command.Find("systemd-analyze"),
            ["--user", "verify", home.Write("manual.service", unit + "\n")],
            new() { ["HOME"] = home.Path, ["XDG_RUNTIME_DIR"] = home.CreateFolder("run") });

        // An unknown key is only a warning, so the output counts too.
        Assert.Equal(0, verified.ExitCode);
        Assert.DoesNotContain("manual.service", verified.Stdout + verified.Stderr);
    }
}
