namespace Rig;

/// <summary>Holds a shell command at a known point until the test lets it go on.</summary>
public sealed class ShellGate : IDisposable
{
    private readonly TempFolder _folder = new();

    public ShellGate() => _folder.WriteExecutable("gate", """
        #!/bin/sh
        here=${0%/*}
        : >"$here/reached"
        while [ -e "$0" ] && [ ! -e "$here/open" ]; do sleep 0.2; done

        """);

    /// <summary>One word, so that OpenCode sees no path to ask permission for. It also ends when the gate is disposed.</summary>
    public string Command => _folder.PathOf("gate");

    public bool IsReached => File.Exists(_folder.PathOf("reached"));

    public Task ReachedAsync() => Wait.Until(() => IsReached, "the shell gate to be reached");

    public void Open() => _folder.Write("open", "");

    public void Dispose() => _folder.Dispose();
}
