using System.Text.RegularExpressions;

namespace Setup.Tests.Installing;

public class ServiceUnitTests
{
    [Fact]
    public async Task The_manual_s_unit_for_watch_passes_verification()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "systemd is Linux's.");
        using var home = new TempFolder();
        var text = await File.ReadAllTextAsync(Path.Combine(Repository.Root, "docs/guides/notifications.md"));
        var unit = Regex.Replace(Regex.Match(text, @"(?s)\[Unit\].*?WantedBy=\S+").Value, "(?m)^ +", "");
        File.CreateSymbolicLink(Path.Combine(home.CreateFolder("opencode-relay"), "opencode-relay-mcp"), Programs.Server);

        var verified = await ChildProcess.RunAsync(
            Command.Find("systemd-analyze"),
            ["--user", "verify", home.Write("manual.service", unit + "\n")],
            new() { ["HOME"] = home.Path, ["XDG_RUNTIME_DIR"] = home.CreateFolder("run") });

        // An unknown key is only a warning, so the output counts too.
        Assert.Equal(0, verified.ExitCode);
        Assert.DoesNotContain("manual.service", verified.Stdout + verified.Stderr);
    }
}
