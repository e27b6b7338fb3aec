using OpenCodeRelay.Registry;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tests.Support;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Tests.Instances;

public class ProjectFleetTests
{
    private static readonly Endpoint Laptop = Launcher("laptop", "/home") with { ServesProjects = true };

    private Fleet _fleet = Fleet.Empty;

    [Theory]
    [InlineData("laptop", "laptop")]
    [InlineData("lap", "laptop")]
    [InlineData("shop", "laptop-shop")]
    [InlineData("api", "laptop-shop-api")]
    [InlineData("acme", "laptop-clients-acme")]
    [InlineData("blog", "laptop-blog")]
    [InlineData("notes", "desk-notes-v2")]
    public void A_project_counts_like_a_launcher_only_under_its_folder_s_name(string query, string name)
    {
        Register(["shop", "shop-api", "clients/acme", "blog", "old-notes"], Launcher("desk-notes-v2", "/elsewhere"));

        Assert.Equal(name, Resolve(query).Name);
    }

    [Fact]
    public void A_project_and_a_launcher_that_both_fit_are_ambiguous()
    {
        Register(["shop"], Launcher("desk-shop", "/elsewhere"));

        Assert.Contains("several", Assert.Throws<CallException>(() => Resolve("shop")).Message);
    }

    [Fact]
    public void A_folder_with_its_own_launcher_is_that_launcher_for_as_long_as_it_runs()
    {
        Register(["shop"], Launcher("store", "/code/shop"));
        Assert.Equal(["laptop", "store"], _fleet.Instances.Select(instance => instance.Name));
        Assert.Equal(("store", "store"), (Resolve("laptop-shop").Name, Resolve("shop").Name));

        Register(["shop"]);
        Assert.Null(Resolve("laptop-shop").DepartedAt);
    }

    [Fact]
    public void The_same_path_on_a_namesake_machine_is_another_folder()
    {
        Register(["shop"], Launcher("store", "/code/shop") with { MachineMark = "other" });

        Assert.Equal("laptop-shop", Resolve("laptop-shop").Name);
    }

    [Fact]
    public void A_name_that_two_folders_claim_leads_to_neither()
    {
        Register(["shop"], Launcher("laptop-shop", "/elsewhere/shop"));

        Assert.Contains("laptop-shop@local, laptop-shop@local/laptop", Assert.Throws<CallException>(() => Resolve("laptop-shop")).Message);
        Assert.Equal("/code/shop", Resolve("laptop-shop@local/laptop").Directory);
    }

    [Fact]
    public void A_change_of_projects_keeps_the_other_instances_and_their_connections()
    {
        Register(["shop", "blog"]);
        var (laptop, shop) = (Resolve("laptop"), Resolve("shop"));
        Register(["shop", "blog-2"]);

        Assert.Equal((laptop, shop), (Resolve("laptop"), Resolve("shop")));
        Assert.Contains("deleted or renamed", Assert.Throws<CallException>(() => Resolve("laptop-blog")).Message);
    }

    private static Endpoint Launcher(string name, string directory) =>
        SubstituteRelay.At(port: 1, launch: name) with { Name = name, Directory = directory, Hostname = "ubuntu", MachineMark = "mark" };

    private Instance Resolve(string query) => _fleet.Resolve(query, default);

    private void Register(string[] paths, params Endpoint[] others)
    {
        var report = new FolderReport { Roots = ["/code"], Projects = [.. paths.Select(path => new Project(path.Replace('/', '-'), $"/code/{path}"))] };
        var found = new Discovery([Laptop, .. others], []) { Folders = new Dictionary<string, FolderReport> { [Laptop.Launch] = report } };
        _fleet = new FleetBuilder(_fleet, found, (name, endpoint) => new(name, endpoint, link: null, detect: null)).Build(default);
    }
}
