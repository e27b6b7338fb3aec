namespace EndToEnd.Tests.Support;

/// <summary>Workstations for the tests of what git says and does.</summary>
public sealed class Workshops : Workstations
{
    /// <summary>A project that each test fills anew. OpenCode knows a repository by its first commit, so it gets no turn.</summary>
    public const string Bench = "bench";

    public static string Refill(Away away, string script) => away.Machine.Run(Bench, $$"""
        rm -rf ../../beside && mkdir ../../beside && find . -mindepth 1 -delete && git init -q --template= -b main &&
        echo one >README.md && git add -A && git commit -qm Start && {{script}}
        """);

    protected override void Prepare(Workstation machine)
    {
        // Submodules from a folder stand in for those from a server.
        machine.Run("", "git config --global alias.local '!git -c protocol.file.allow=always'");
        string[] projects = [Bench, "bases", "life", "included", "abandoned", "modules", "ruled", "unrecorded", "recorded", "commanded", "specs", "painter"];
        Array.ForEach(projects, project => machine.AddRepository(project));
        machine.Run("", "git init -q --template= --object-format=sha256 sha256 && git -C sha256 commit -q --allow-empty -m Start");
        machine.Sandbox.Write(machine.PathOf("unrecorded", "opencode.json"), """{ "snapshot": false }""");
        machine.Sandbox.Write(machine.PathOf("commanded", "opencode.json"), """{ "command": { "remove-worktree": { "template": "Tidy up" } } }""");
        machine.Sandbox.Write(machine.PathOf("ruled", "opencode.json"), """
            { "permission": { "read": { "*": "ask", "*secrets/*": "deny", "*secrets/public/*": "allow", "*.pem": "ask" } } }
            """);
    }
}

[CollectionDefinition(nameof(Workshops))]
public sealed class InWorkshops : ICollectionFixture<Workshops>;
