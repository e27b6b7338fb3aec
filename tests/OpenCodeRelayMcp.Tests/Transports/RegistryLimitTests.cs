using System.Text;
using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Transports.RegistryFolder;

namespace OpenCodeRelayMcp.Tests.Transports;

public sealed class RegistryLimitTests : TransportFixture
{
    [Fact]
    public async Task A_flooded_folder_is_read_up_to_the_limit_and_says_so_briefly()
    {
        for (var file = 0; file <= RegistryFile.MaxCount; file++)
            File.Create(Registry.RegistrationPath($"{file}")).Dispose();
        ITransport[] transports = [Own(Catalog.Create(("RELAY_REGISTRY_DIR", Registry.Path))), SshRelay(Own(await Sshd.StartAsync()), ("LISTING_TIMEOUT_MS", "60000"))];

        foreach (var transport in transports)
        {
            var found = await transport.LookAsync();
            Assert.Contains("more than 40000", Assert.Single(found.Problems, problem => problem.HidesInstances).Text);
            Assert.Equal(RegistryRules.MaxFilesNamed + 2, found.Problems.Count);
            Assert.StartsWith($"{RegistryFile.MaxCount - RegistryRules.MaxFilesNamed} more files", found.Problems[^1].Text);
        }
    }

    [Theory]
    [InlineData(100.5, "a")]
    [InlineData(103, null)]
    public void A_file_emptied_for_a_rewrite_keeps_its_meaning_for_a_moment(decimal now, string? name)
    {
        var stamp = new FileStamp(0x81a4, 1, 1, 21, 7, 50, 50);
        var before = RegistryFile.Parse("a.json", stamp, stamp, Encoding.UTF8.GetBytes("""{"name":"a","port":1}"""), 60, null);
        var emptied = stamp with { Size = 0, Modified = 100, Changed = 100 };

        Assert.Equal(name, RegistryFile.Parse("a.json", emptied, emptied, [], now, before).Registration?.Name);
    }

    [Fact]
    public void A_key_swapped_for_someone_elses_between_listing_and_reading_is_not_used()
    {
        var listed = new FileStamp(0x8180, 1, 1, 7, 7, 50, 50);
        Assert.Null(RegistryFile.Parse("a.key", listed, listed with { Owner = 2 }, "secret\n"u8, 60, null).Password);
    }
}
