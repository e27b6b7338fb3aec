using OpenCodeConnected.Startup;

namespace OpenCodeConnected.Tests.Startup;

public sealed class SettingsTests
{
    [Fact]
    public async Task With_nothing_set_it_registers_locally_under_the_host_and_folder_name()
    {
        var settings = await Settings.ReadAsync(_ => "");

        Assert.Null(settings.Ssh);
        Assert.Equal("/tmp/opencode-relay", settings.RegistryFolder);
        Assert.Equal($"{Environment.MachineName}-shop", settings.NameFor("/home/user/shop"));
    }

    [Fact]
    public async Task Every_bad_setting_is_named_at_once_and_no_secret_is()
    {
        var variables = new Dictionary<string, string>
        {
            ["RELAY_SSH_CMD"] = "sshpass -p 'hunter2 ssh relay",
            ["RELAY_REGISTRY_DIR"] = "/a\nb",
            ["SILENCE_TIMEOUT_MS"] = "10s",
            ["RESCAN_INTERVAL_MS"] = "0",
            ["INSTANCE_NAME"] = new('n', 600),
            ["OPENCODE_SERVER_PASSWORD"] = "hunter2\nmore",
        };

        var error = await Assert.ThrowsAsync<UserError>(() => Settings.ReadAsync(variables.GetValueOrDefault));

        Assert.All(variables.Keys, name => Assert.Contains(name, error.Message));
        Assert.DoesNotContain("hunter2", error.Message);
    }
}
