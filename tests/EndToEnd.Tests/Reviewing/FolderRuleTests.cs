namespace EndToEnd.Tests.Reviewing;

/// <summary>What is shown depends on where OpenCode was started.</summary>
public class FolderRuleTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task Nothing_is_shown_of_a_folder_above_the_home(string version)
    {
        using var sandbox = new Sandbox(version);
        sandbox.Environment["HOME"] = Directory.CreateDirectory(sandbox.PathOf("people/me")).FullName;
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var chat = await Chat.StartAsync(openCode);

        (await chat.ReadAsync(new { path = "README.md" })).IsRefused("is a home folder or lies above one");
        (await chat.ReadAsync(new { view = "changes" })).IsRefused("is a home folder or lies above one");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task A_folder_below_the_top_of_its_checkout_shows_only_its_own_files(string version)
    {
        using var sandbox = new Sandbox(version, folderName: "repo/app");
        Command.Run("sh", "-c", "cd \"$0\" && mv .git .. && cd .. && git add -A && git -c user.name=Rig -c user.email=rig@example.invalid commit -qm Moved", sandbox.Directory);
        sandbox.Write("../beside.txt", "beside\n");
        sandbox.Write("new.txt", "inside\n");
        sandbox.Write("README.md", "Edited.\n");
        using var openCode = await OpenCodeServer.StartAsync(sandbox);
        using var chat = await Chat.StartAsync(openCode);

        (await chat.ReadAsync(new { view = "changes" })).Has("2 files changed", "+++ b/new.txt", "+inside", "+Edited.").Lacks("beside");
        (await chat.ReadAsync(new { path = "app/new.txt" })).Has("inside");
        (await chat.ReadAsync(new { path = "../beside.txt" })).IsRefused("is outside");
    }
}
