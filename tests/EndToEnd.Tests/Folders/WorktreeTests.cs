using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Folders;

[Collection(nameof(Workstations))]
public class WorktreeTests(Workstations workstations)
{
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Two_worktrees_run_at_once_across_a_cut_and_leave_the_checkout_alone(string version)
    {
        const string instance = "shop";
        var away = await workstations.OfAsync(version);
        var (machine, tools) = (away.Machine, away.Tools);
        Gate cart = new(), tax = new();
        var cartMessage = away.Model.Script(new Step().Say("Cart.").WaitAt(cart).Call(tools.Shell("cp README.md cart.txt")), "Cart is fixed.");
        var taxMessage = away.Model.Script(new Step().Say("Tax.").WaitAt(tax).Call(tools.Shell("touch tax.txt")), "Tax is fixed.");

        using var watch = await WatchProcess.StartAsync(away.Registry, afterMs: 0);
        var fixingCart = away.SendAsync(new { instance, worktree = "fix-cart", message = cartMessage });
        var fixingTax = away.SendAsync(new { instance, worktree = "fix-tax", message = taxMessage });
        await Task.WhenAll(cart.ReachedAsync(), tax.ReachedAsync());
        (await away.SendAsync(new { instance, abort = true })).IsRefused("(worktree fix-cart)", "(worktree fix-tax)");
        machine.Link.Cut();
        cart.Open();
        tax.Open();

        var branch = OpenCodeBinaries.IsV2(version) ? "no branch" : "branch opencode/fix-cart";
        var finished = (await fixingCart).Replies("Cart.\n\nCart is fixed.").Has($"worktree fix-cart ({branch})", "such as .env");
        var asked = (await fixingTax).Is("waiting");
        Assert.Equal("fix-tax", (string)(await watch.WaitForAsync("waiting", asked.SessionId())).Json["worktree"]);
        (await away.ListAsync()).Has("- laptop-shop: waiting", $"{asked.SessionId()} in worktree fix-tax", asked.RequestId());
        (await away.SendAsync(new { instance, worktree = "fix-cart", request = asked.RequestId(), approve = "once" })).IsRefused("does not come from");
        (await away.SendAsync(new { instance, request = asked.RequestId(), approve = "once" })).Replies("Tax.\n\nTax is fixed.").Has("worktree fix-tax");

        await Task.WhenAll(watch.WaitForAsync("finished", finished.SessionId()), watch.WaitForAsync("finished", asked.SessionId()));
        Assert.All(watch.Events, heard => Assert.Equal("laptop-shop", heard.Instance));
        Assert.Equal(["waiting", "finished"], watch.Of(asked.SessionId()));

        var written = machine.WorktreesOf(instance).Append(machine.PathOf(instance)).SelectMany(folder => Directory.GetFiles(folder, "*.txt"));
        Assert.Equal(["fix-cart/cart.txt", "fix-tax/tax.txt"], written.Select(file => string.Join('/', file.Split('/')[^2..])).Order());
        Assert.Equal((1, 1), (away.Model.AskCount(cartMessage), away.Model.AskCount(taxMessage)));

        (await away.ReadAsync(new { instance })).Has("no session");
        (await away.ReadAsync(new { instance, worktree = "fix-cart", view = "diff" })).Has(finished.SessionId(), "+++ b/cart.txt");
        (await away.ReadAsync(new { instance, worktree = "fix-cart", session = asked.SessionId() })).IsRefused("is not in worktree fix-cart");
        (await away.SendAsync(new { instance, session = finished.SessionId()[..^2], command = "undo" })).Has("its changes to cart.txt");
        Assert.Empty(machine.WorktreesOf(instance).SelectMany(folder => Directory.GetFiles(folder, "cart.txt")));

        var endless = away.Model.Script(new Step().Say("Working").WaitAt(new Gate()));
        (await away.SendAsync(new { instance, worktree = "fix-tax", message = endless, wait_seconds = 0 })).Has(asked.SessionId()).Lacks(".env");
        (await away.SendAsync(new { instance, abort = true })).IsRefused("(worktree fix-tax)");
        (await away.SendAsync(new { instance, worktree = "fix-tax", abort = true })).Is("aborted");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Work_that_a_late_launcher_has_not_published_can_be_answered_and_stopped(string version)
    {
        const string instance = "late";
        var away = await workstations.OfAsync(version);
        var gate = new Gate();
        var message = away.Model.Script(away.Tools.Shell("touch late.txt"), new Step().Say("Working").WaitAt(gate));

        // The servers get a copy of the registration, which the launcher's reports never reach.
        using var frozen = new RegistryFolder();
        File.Copy(away.Registry.RegistrationPath(Workstation.Name), frozen.RegistrationPath(Workstation.Name));
        if (File.Exists(away.Registry.KeyPath(Workstation.Name)))
            File.Copy(away.Registry.KeyPath(Workstation.Name), frozen.KeyPath(Workstation.Name));

        var asked = (await SendAsync(new { instance, worktree = "unheard", message })).Is("waiting");
        (await SendAsync(new { instance, abort = true })).IsRefused("(worktree unheard)");
        (await SendAsync(new { instance, request = asked.RequestId(), approve = "once", wait_seconds = 0 })).Has(asked.SessionId());
        await gate.ReachedAsync();
        (await SendAsync(new { instance, worktree = "unheard", abort = true })).Is("aborted");

        Task<ToolResult> SendAsync(object arguments) => away.CallAsync("send", arguments, new() { ["RELAY_REGISTRY_DIR"] = frozen.Path });
    }

    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task What_cannot_have_a_worktree_says_why_and_leaves_nothing_behind(string version)
    {
        var away = await workstations.OfAsync(version);
        const string message = "Hello";

        (await away.SendAsync(new { instance = "acme", worktree = "fix cart", message })).IsRefused("git would refuse");
        (await away.SendAsync(new { instance = "acme", worktree = "fine", agent = "nobody", message })).IsRefused("has no agent");
        (await away.ReadAsync(new { instance = "acme", worktree = "fine" })).IsRefused("has no worktree \"fine\"");
        (await away.SendAsync(new { instance = "clients", worktree = "fine", message })).IsRefused("not in a git repository");
        (await away.SendAsync(new { instance = "unborn", worktree = "fine", message })).IsRefused("no commit yet");
        Assert.Equal("* main\n", away.Machine.Run("clients/acme", "git branch"));
        Assert.Empty(away.Machine.WorktreesOf("clients/acme").Concat(away.Machine.WorktreesOf("unborn")));

        away.Machine.Run("unborn", "echo >first && git add first && git commit -qm First");
        (await away.SendAsync(new { instance = "unborn", worktree = "修正", message })).Replies("echo: Hello");
    }

    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task Calls_at_once_leave_one_worktree_and_a_clone_gets_its_own(string version)
    {
        var away = await workstations.OfAsync(version);
        var arguments = new { instance = "races", worktree = "Same_Name", session = "new", message = "Hello" };

        // A slow filter holds the checkout open, so that a prompt which did not wait would find no file.
        away.Machine.Run("races", "mkdir -p .git/info && echo 'README.md filter=slow' >.git/info/attributes && git config filter.slow.smudge 'sleep 1; cat'");
        var reading = away.Model.Script(away.Tools.Shell("cat README.md"), "Read.");
        var results = await Task.WhenAll(away.SendAsync(arguments), away.SendAsync(arguments with { message = reading }));

        results[0].Replies("echo: Hello");
        (await away.ReadAsync(new { instance = "races", session = results[1].Replies("Read.").SessionId(), view = "full" })).Has("output:\nraces");
        Assert.Equal("same-name", Path.GetFileName(Assert.Single(away.Machine.WorktreesOf("races"))));

        // Clones share their first commit, and so OpenCode's place for their worktrees.
        var inClone = (await away.SendAsync(arguments with { instance = "clone" })).Replies("echo: Hello");
        (await away.ReadAsync(new { instance = "clone", arguments.worktree })).Has(inClone.SessionId());
        (await away.SendAsync(new { instance = "races", session = inClone.SessionId(), message = "x" })).IsRefused("belongs to");
        Assert.Single(away.Machine.WorktreesOf("clone"));
    }

    [Theory, QuickOn(OpenCodeBinaries.Oldest)]
    public async Task A_worktree_that_the_person_made_is_used_by_its_folder_or_its_branch(string version)
    {
        const string instance = "existing";
        var away = await workstations.OfAsync(version);
        away.Machine.Run(instance, "git worktree add -q -b feature/mine ../../by-hand");
        var folder = Assert.Single(away.Machine.WorktreesOf(instance));

        var message = away.Model.Script(away.Tools.Shell("echo >here"), "Done.");
        var first = (await away.SendAsync(new { instance, worktree = "by-hand", message })).Replies("Done.").Has("(branch feature/mine)");
        (await away.ReadAsync(new { instance, worktree = "feature/mine" })).Has(first.SessionId());
        Assert.True(File.Exists(Path.Combine(folder, "here")));

        Directory.Delete(folder, recursive: true);
        (await away.SendAsync(new { instance, worktree = "by-hand", message })).IsRefused("deleted or renamed", "git worktree prune");
        (await away.SendAsync(new { instance, session = first.SessionId(), message })).IsRefused();
        Assert.Equal(1, away.Model.AskCount(message));
    }
}
