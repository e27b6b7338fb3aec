namespace Setup.Tests.Services;

[Trait("Suite", "OwnNetwork")]
public class SystemdTests
{
    private const string Launcher = "opencode-connected";
    private const string Gateway = "opencode-relay-gateway";
    private const string NoRelay = "It has no tunnel to a relay, since RELAY_SSH_CMD is not set.";
    private const string Odd = "it's \"50%h\" $(id) ${HOME} `id` \\n;#é日本";

    [Fact]
    public async Task A_launcher_gets_what_was_typed_and_no_secret_and_is_updated_put_back_and_removed()
    {
        using var laptop = await (await Computer.BootAsync("laptop")).WithProgramsAsync();
        var (odd, folder) = (PosixShell.Quote(Odd), PosixShell.Quote($"{Computer.Home}/{Odd}\nline "));
        await laptop.DoAsync($"mkdir -p {folder} {odd}/app {odd}/.config && mv .config/opencode {odd}/.config && cp -R bin {odd}/.bin");

        // As when a profile sets XDG_CONFIG_HOME, which systemd then knows nothing of.
        await laptop.DoAsync($"echo export XDG_CONFIG_HOME=~/{PosixShell.Quote(odd)}/.config PATH=~/{PosixShell.Quote(odd)}/.bin:'$PATH' >>.profile");
        var secrets = "ANTHROPIC_API_KEY=hidden OPENCODE_CONFIG_CONTENT=hidden OPENCODE_AUTH_CONTENT=hidden HTTPS_PROXY=http://me:hidden@proxy";
        var installed = await laptop.DoAsync($"cd {folder} && {secrets} INSTANCE_NAME={odd} OPENCODE_SERVER_PASSWORD=ours KEEP_AWAKE=always {Launcher} --projects ~/{odd} --install-service");

        Assert.EndsWith($"{Odd} is registered on this machine, with 1 project. {NoRelay}", installed, StringComparison.Ordinal);
        Assert.Contains("does not get ANTHROPIC_API_KEY, HTTPS_PROXY, OPENCODE_AUTH_CONTENT, OPENCODE_CONFIG_CONTENT from this shell", installed);
        Assert.Contains("run: sudo loginctl enable-linger me", installed);
        Assert.DoesNotMatch("hidden|ours", installed);
        var first = await laptop.ShowAsync(Launcher, "MainPID");
        Assert.Equal($"{Computer.Home}/{Odd}\nline ", await laptop.DoAsync($"readlink /proc/{first}/cwd"));
        Assert.Equal($"{Computer.Home}/{Odd}/.bin/{Launcher}|--headless|--projects|{Computer.Home}/{Odd}|", await laptop.DoAsync($"tr '\\0' '|' </proc/{first}/cmdline"));
        var environment = (await laptop.DoAsync($"tr '\\0' '\\n' </proc/{first}/environ")).Split('\n');
        Assert.Superset(new HashSet<string> { $"INSTANCE_NAME={Odd}", "OPENCODE_PURE=1", $"PATH={await laptop.DoAsync("printenv PATH")}" }, environment.ToHashSet());
        Assert.DoesNotContain(environment, variable => variable.Contains("hidden", StringComparison.Ordinal));
        Assert.Equal("600", await laptop.DoAsync("grep -rlZ ours \"$XDG_CONFIG_HOME\"/{systemd,opencode-relay} | xargs -0 stat -c %a"));
        Assert.Equal("", await laptop.DoAsync($"systemd-analyze --user verify {Launcher}.service 2>&1 | grep {Launcher} || true"));
        await laptop.UntilAsync($"{Launcher} status | grep 'awake .*kept awake by systemd-inhibit'", "the machine to be kept awake");

        await laptop.LingerAsync();
        await laptop.DoAsync($"printf 'ANTHROPIC_API_KEY=added\\r\\n' >\"$XDG_CONFIG_HOME\"/opencode-relay/{Launcher}.env");
        var updated = await laptop.DoAsync($"ANTHROPIC_API_KEY=hidden {Launcher} --install-service code/blog");
        Assert.StartsWith("Note: The earlier service had INSTANCE_NAME, KEEP_AWAKE, OPENCODE_SERVER_PASSWORD, and this one does not.", updated, StringComparison.Ordinal);
        Assert.EndsWith($"\nlaptop-blog is registered on this machine. {NoRelay}", updated, StringComparison.Ordinal);
        await laptop.DoAsync($"grep -qxz ANTHROPIC_API_KEY=added /proc/{await laptop.ShowAsync(Launcher, "MainPID")}/environ && ! systemd-inhibit --list | grep {Launcher}");

        await laptop.WriteAsync("broken", "#!/bin/sh\n[ \"$1\" != --version ] || exec echo 1.19.5\necho 'The database is locked' >&2; exit 3\n");
        var failed = await laptop.RunAsync($"chmod +x broken && OPENCODE_BIN=./broken {Launcher} --install-service");
        Assert.Equal(1, failed.ExitCode);
        Assert.Matches("(?s)The database is locked.*The earlier service is started again", failed.Stderr);
        await laptop.UntilAsync("opencode-relay-mcp send laptop-blog back | grep 'echo: back'", "the earlier service to answer");

        var kept = await laptop.DoAsync($"printf '%s' \"$XDG_CONFIG_HOME/opencode-relay/{Launcher}.env is your own file, and is still there.\"");
        Assert.Equal($"Stopped and removed the service {Launcher}.\n{kept}", await laptop.DoAsync($"{Launcher} --uninstall-service"));
        await AssertGoneAsync(laptop, Launcher);
        Assert.Equal($"{Launcher}.env", await laptop.DoAsync("ls \"$XDG_CONFIG_HOME\"/opencode-relay; ls /tmp/opencode-relay"));
        Assert.Equal($"No service {Launcher} is installed.\n{kept}", await laptop.DoAsync($"{Launcher} --uninstall-service"));
    }

    [Fact]
    public async Task A_launcher_that_cannot_log_in_or_load_its_configuration_says_why_and_leaves_nothing()
    {
        using var laptop = await (await Computer.BootAsync("laptop")).WithProgramsAsync();
        await laptop.AdmitAsync(laptop, key: "only-in-agent");

        var needsAgent = await laptop.RunAsync($"RELAY_SSH_CMD='ssh relay.example.com' ssh-agent sh -c 'ssh-add -q only-in-agent && {Launcher} --install-service'");
        Assert.Equal(1, needsAgent.ExitCode);
        Assert.Contains("Note: The login to the relay needs this shell's ssh agent", needsAgent.Stdout);
        Assert.Matches("(?s)The relay rejected the login.*No service was installed", needsAgent.Stderr);
        await AssertGoneAsync(laptop, Launcher);

        await laptop.WriteAsync("code/blog/opencode.json", """{"provider": {"apiKey": "hidden" "x"}}""");
        var misconfigured = await laptop.RunAsync($"{Launcher} --install-service code/blog");
        Assert.Matches("(?s)code/blog/opencode.json.*No service was installed", misconfigured.Stderr);
        Assert.DoesNotContain("hidden", misconfigured.Stderr);
        await AssertGoneAsync(laptop, Launcher);

        foreach (var line in new[] { "\uFEFFKEY=hidden", "KEY=two hidden", "KEY='hidden" })
        {
            await laptop.WriteAsync($".config/opencode-relay/{Launcher}.env", $"{line}\nOTHER=1\n");
            Assert.Matches("(?s)connected.env has a line that sh cannot run.*No service was installed", (await laptop.RunAsync($"{Launcher} --install-service")).Stderr);
            Assert.DoesNotContain("hidden", await laptop.DoAsync($"cat .local/state/{Launcher}/service.log"));
        }
    }

    [Fact]
    public async Task A_gateway_that_cannot_start_says_why_and_a_unit_of_another_s_making_is_left_alone()
    {
        using var relay = await (await Computer.BootAsync("relay")).WithProgramsAsync();
        const string Install = $"{Gateway} --install-service --url http://localhost:8787";

        Assert.Matches("(?s)APPROVALS is \"human\"; use chat or person.*No service was installed", (await relay.RunAsync($"APPROVALS=human {Install}")).Stderr);
        await AssertGoneAsync(relay, Gateway);

        // One that already answers on the port must not pass for the service.
        var byHand = await relay.DoAsync($"{Gateway} --url http://localhost:8787 >by-hand.log 2>&1 & echo $!");
        await relay.UntilAsync("grep listening by-hand.log", "the other gateway");
        Assert.Matches("(?s)Another gateway is using.*No service was installed", (await relay.RunAsync(Install)).Stderr);
        await relay.DoAsync($"kill -KILL {byHand}");
        await AssertGoneAsync(relay, Gateway);

        foreach (var folder in new[] { ".config/systemd/user", ".local/share/systemd/user" })
        {
            var unit = $"{Computer.Home}/{folder}/{Gateway}.service";
            await relay.WriteAsync(unit, "[Service]\nExecStart=/bin/sleep 600\n");
            await relay.DoAsync($"systemctl --user daemon-reload && systemctl --user start {Gateway}");
            foreach (var command in new[] { Install, $"{Gateway} --uninstall-service" })
                Assert.Contains($"{unit} was not written by --install-service", (await relay.RunAsync(command)).Stderr);
            await relay.DoAsync($"systemctl --user is-active {Gateway} && grep sleep {unit} && systemctl --user stop {Gateway} && rm {unit}");
        }

        Assert.Contains("http://localhost:8787 leads to this gateway", await relay.DoAsync($"unset XDG_RUNTIME_DIR; {Install}"));
        Assert.Equal("enabled", await relay.ShowAsync(Gateway, "UnitFileState"));
        Assert.Contains("http://localhost:8788 leads to this gateway", await relay.DoAsync($"{Gateway} --install-service --url http://localhost:8788 --listen 0.0.0.0:8788"));
        await relay.DoAsync($"{Gateway} --uninstall-service");
        await AssertGoneAsync(relay, Gateway);
    }

    private static async Task AssertGoneAsync(Computer computer, string service)
    {
        Assert.Equal(("not-found", "inactive"), (await computer.ShowAsync(service, "LoadState"), await computer.ShowAsync(service, "ActiveState")));
        Assert.Equal("", await computer.DoAsync($"find . -name '{service}.service*' -o -name {service}.sh"));
        await computer.UntilAsync("! pgrep '^opencode'", "its processes to end");
    }
}
