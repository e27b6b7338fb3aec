using NetArchTest.Rules;

namespace OpenCodeRelayMcp.Tests;

/// <summary>Holds the arrows that plans/architecture.md draws.</summary>
public class ArchitectureTests
{
    private const string Root = "OpenCodeRelayMcp";

    /// <summary>From the top down. A folder may use those in later rows, and no other.</summary>
    private static readonly string[][] Layers =
    [
        ["Shell"],
        ["Notifying"],
        ["Tools"],
        ["Attaching"],
        ["Sending", "Listing", "Watching", "Reviewing"],
        ["Following"],
        ["Sessions"],
        ["Connections"],
        ["Instances"],
        ["Transports", "Git"],
        ["Wording"],
    ];

    private static readonly Types Server = Types.InAssembly(typeof(Product).Assembly);

    public static TheoryData<string> Folders => new(Layers.SelectMany(layer => layer));

    [Theory, MemberData(nameof(Folders))]
    public void A_folder_uses_none_above_or_beside_it(string folder)
    {
        var depth = Array.FindIndex(Layers, layer => layer.Contains(folder));
        var forbidden = Layers.Take(depth + 1).SelectMany(layer => layer).Except([folder]);

        Assert.Empty(forbidden.SelectMany(other => UsersOf($"{Root}.{other}", within: $"{Root}.{folder}").Select(user => $"{user} uses {other}")));
    }

    [Fact]
    public void Every_folder_has_its_place_in_the_layers()
    {
        var folders = typeof(Product).Assembly.GetTypes()
            .Select(type => type.Namespace?.Split('.') ?? [])
            .Where(parts => parts is [Root, _, ..])
            .Select(parts => parts[1]);

        Assert.Equal(Layers.SelectMany(layer => layer).Order(), folders.Distinct().Order());
    }

    [Theory]
    [InlineData("ModelContextProtocol", "Tools.Mcp")]
    [InlineData("System.CommandLine", "Shell")]
    [InlineData("Renci.SshNet", "Transports.SshRelay")]
    public void A_library_is_known_to_one_folder(string library, string folder)
    {
        var users = UsersOf(library, within: Root);

        Assert.NotEmpty(users);
        Assert.All(users, user => Assert.StartsWith($"{Root}.{folder}.", user, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("OpenCode.Client.V1")]
    [InlineData("OpenCode.Client.V2")]
    public void The_server_knows_no_dialect(string dialect) => Assert.Empty(UsersOf(dialect, within: Root));

    private static List<string> UsersOf(string used, string within)
    {
        lock (Server)
            return [.. Server.That().ResideInNamespace(within).And().HaveDependencyOnAny(used).GetTypes().Select(type => type.FullName)];
    }
}
