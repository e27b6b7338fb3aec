using static Demo.Interruption;

namespace Demo;

/// <summary>Two machines whose launchers reach the server's registry through a private sshd: one in a folder, and one with a folder of projects.</summary>
internal sealed record Stage(Sandbox Shop, Workstation Desktop, FaultProxy Link, McpServerProcess Server, RegistryFolder Registry, LauncherProcess[] Launchers)
{
    public static async Task<Stage> SetAsync()
    {
        var registry = new RegistryFolder();
        Watch();
        var sshd = await UnlessSignalled(() => Sshd.StartAsync());
        var link = new FaultProxy(sshd.Port);
        var shop = UnlessSignalled(() => new Sandbox(OpenCodeBinaries.V1, folderName: "shop"));
        var desktop = UnlessSignalled(() => new Workstation(OpenCodeBinaries.V2, sshd, registry));
        desktop.AddRepository("blog");
        desktop.AddRepository("notes");
        var launchers = await Task.WhenAll(
            UnlessSignalled(() => LauncherProcess.StartAsync(shop, "laptop-shop", registry, environment: new() { ["RELAY_SSH_CMD"] = sshd.SshCommandThrough(link.Port) })),
            UnlessSignalled(() => desktop.LaunchAsync("desktop")));

        var server = await UnlessSignalled(() => McpServerProcess.StartAsync(registry, Patience.ForSigns));
        return new(shop, desktop, link, server, registry, launchers);
    }

    public async Task QuitAsync()
    {
        await Task.WhenAll(Launchers.Select(launcher => launcher.QuitAsync()));
        await Registry.WaitUntilEmptyAsync();
    }
}
