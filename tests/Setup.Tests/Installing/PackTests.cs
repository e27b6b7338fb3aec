using System.Text.Json.Nodes;

namespace Setup.Tests.Installing;

public class PackTests
{
    private static readonly string[] Names = ["opencode-connected", "opencode-relay-gateway", "opencode-relay-mcp"];

    [Fact, Trait("Suite", "Slow"), Trait("Extra", "Ci")]
    public async Task The_npm_packages_do_the_main_job_with_no_script_and_no_Node_process()
    {
        using var home = new TempFolder();
        var prefix = home.PathOf("it's my $prefix");
        using (var packed = await Packed.MakeAsync())
        {
            var tarballs = Directory.GetFiles(packed.Folder, "*.tgz");
            Assert.All(tarballs, tarball => Assert.Null(JsonNode.Parse(Command.Run("tar", "-xzOf", tarball, "package/package.json"))["scripts"]));
            (await Tool.RunAsync("npm", ["install", "-g", "--offline", "--prefix", prefix, .. tarballs], new() { ["HOME"] = home.Path })).Succeeded();
        }

        await Installed.AssertWorksAsync($"{prefix}/bin");
        using var server = await McpServerProcess.StartAsync(new Variables { ["RELAY_REGISTRY_DIR"] = home.Path }, $"{prefix}/bin/opencode-relay-mcp");
        Assert.StartsWith("opencode-relay", RunningProcess.Find(server.Process.Id).Name, StringComparison.Ordinal);
        Assert.Empty(server.Process.Descendants());
    }

    [Theory]
    [InlineData("FreeBSD amd64", "", "This system (FreeBSD amd64) is not supported")]
    [InlineData("Linux armv7l", "glibc 2.36", "This system (Linux armv7l) is not supported")]
    [InlineData("Linux x86_64", "glibc 2.31", "it has glibc 2.31, and the programs need 2.34")]
    [InlineData("Linux x86_64", "", "it has musl")]
    [InlineData("Linux aarch64", "glibc 2.41", "The programs for this system (linux-arm64) are not installed")]
    [InlineData("Darwin arm64", "", "The programs for this system (darwin-arm64) are not installed")]
    public async Task An_npm_command_says_why_it_cannot_run_on_a_system(string machine, string library, string sentence)
    {
        using var folder = new TempFolder();
        foreach (var (command, answer) in new[] { ("uname", machine), ("getconf", library), ("ldd", "musl libc") })
            folder.WriteExecutable(command, $"#!/bin/sh\necho '{answer}'\n");
        var shim = folder.WriteExecutable("package/bin/opencode-connected", await File.ReadAllTextAsync(Path.Combine(Repository.Root, "scripts/lib/npm-command.sh")));

        var ran = await ChildProcess.RunAsync(shim, [], new() { ["PATH"] = $"{folder.Path}:/usr/bin:/bin" });

        Assert.Equal((126, ""), (ran.ExitCode, ran.Stdout));
        Assert.Contains(sentence, ran.Stderr);
    }

    [Fact, Trait("Suite", "Slow")]
    public async Task With_the_real_compiler_each_archive_holds_native_programs_for_its_system_and_matches_its_checksum()
    {
        using var output = new TempFolder();
        using var pack = ChildProcess.Start(Path.Combine(Repository.Root, "scripts/pack"), ["--output", output.Path], Tool.UserEnvironment);
        Assert.True(await pack.WaitForExitAsync(TimeSpan.FromMinutes(20)) == 0, pack.LastOutput());

        Assert.DoesNotContain("without Native AOT", pack.Stderr);
        var checkedFiles = Command.Run("sh", "-c", "cd \"$0\" && shasum -a 256 -c SHA256SUMS", output.Path).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(Directory.GetFiles(output.Path).Length - 1, checkedFiles.Length);
        Command.Run("tar", "-xzf", output.PathOf($"opencode-relay-{Installed.Version}-linux-arm64.tar.gz"), "-C", output.Path);
        const byte Arm64 = 183, PlaceOfProcessor = 18;
        Assert.All(Names, name => Assert.Equal(Arm64, File.ReadAllBytes(output.PathOf($"opencode-relay/{name}"))[PlaceOfProcessor]));
    }
}
