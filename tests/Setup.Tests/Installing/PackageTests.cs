using System.IO.Compression;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Setup.Tests.Installing;

public class PackageTests
{
    [Fact, Trait("Suite", "Slow")]
    public async Task The_tool_packages_install_and_work_and_the_server_is_marked_as_one()
    {
        using var folder = new TempFolder();
        var (feed, bin) = (folder.CreateFolder("feed"), folder.PathOf("bin"));
        foreach (var package in new[] { "OpenCodeRelayMcp", "OpenCodeConnected", "OpenCodeRelayGateway" })
        {
            (await Tool.RunAsync("dotnet", ["pack", $"src/{package}", "--output", feed], directory: Repository.Root)).Succeeded();
            (await Tool.RunAsync("dotnet", ["tool", "install", package, "--source", feed, "--tool-path", bin], directory: folder.Path)).Succeeded();
        }

        using (var server = ZipFile.OpenRead(Path.Combine(feed, $"OpenCodeRelayMcp.{Installed.Version}.nupkg")))
        {
            var types = XDocument.Load(server.GetEntry("OpenCodeRelayMcp.nuspec").Open()).Descendants().Where(element => element.Name.LocalName == "packageType");
            Assert.Equal(["DotnetTool", "McpServer"], types.Select(type => (string)type.Attribute("name")).Order());

            var manifest = JsonNode.Parse(server.GetEntry(".mcp/server.json").Open());
            var listed = Assert.Single(manifest["packages"].AsArray());
            Assert.Equal(("OpenCodeRelayMcp", Installed.Version, Installed.Version), ((string)listed["identifier"], (string)listed["version"], (string)manifest["version"]));
        }

        Directory.Delete(feed, recursive: true);
        await Installed.AssertWorksAsync(bin);
    }
}
