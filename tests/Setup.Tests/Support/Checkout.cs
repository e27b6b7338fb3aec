namespace Setup.Tests;

/// <summary>A checkout outside the real one, which a test may build in and delete.</summary>
public sealed class Checkout : IDisposable
{
    private static readonly string[] Sources = ["src", "scripts", "README.md", "Directory.Build.props", "Directory.Packages.props", "global.json", ".editorconfig"];

    private readonly TempFolder _folder = new();

    private Checkout() => Root = _folder.CreateFolder("my checkout");

    public string Root { get; }

    /// <summary>For its scripts.</summary>
    public Variables Environment { get; } = [];

    public static Checkout Copy()
    {
        var checkout = new Checkout();
        Command.Run("cp", ["-R", .. Sources.Select(source => Path.Combine(Repository.Root, source)), checkout.Root]);
        return checkout;
    }

    /// <summary>Of the last commit, so it notices a file that was never added.</summary>
    public static Checkout Clone()
    {
        var checkout = new Checkout();
        Command.Run("git", "clone", "--quiet", "--depth=1", new Uri(Repository.Root).AbsoluteUri, checkout.Root);
        return checkout;
    }

    public string Script(string name) => Path.Combine(Root, "scripts", name);

    public Task<Tool.Ran> RunAsync(string script, params string[] arguments) => Tool.RunAsync(Script(script), arguments, Environment, _folder.Path);

    /// <summary>
    /// Spares the quick suite a compile: <c>dotnet publish</c> chatters on stdout, eats stdin and hands over the programs under test.
    /// The slow suite does the same things with the real SDK.
    /// </summary>
    public Checkout WithStandInSdk() => Shadow("dotnet", """
        [ "$1" = publish ] || exit 0
        echo "warning: chatter from the compiler"
        cat >/dev/null
        [ -z "$COMPILE_ERROR" ] || { echo "$COMPILE_ERROR"; exit 1; }
        for argument; do
          case $argument in -p:PublishDir=*) cp "$SERVER" "$LAUNCHER" "$GATEWAY" "${argument#*=}" ;; esac
        done
        """);

    /// <summary>Compilers that are there but cannot link, as on a Mac without its developer tools.</summary>
    public Checkout WithoutCToolchain() => Shadow("clang", "exit 1").Shadow("gcc", "exit 1").Shadow("cc", "exit 1");

    public void Dispose() => _folder.Dispose();

    private Checkout Shadow(string command, string script)
    {
        Environment["PATH"] = $"{_folder.CreateFolder("shadows")}:{System.Environment.GetEnvironmentVariable("PATH")}";
        Environment["SERVER"] = Programs.Server;
        Environment["LAUNCHER"] = Programs.Launcher;
        Environment["GATEWAY"] = Programs.Gateway;
        _folder.WriteExecutable($"shadows/{command}", $"#!/bin/sh\n{script}\n");
        return this;
    }
}
