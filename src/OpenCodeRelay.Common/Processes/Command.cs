namespace OpenCodeRelay.Common.Processes;

/// <param name="Program">A full path.</param>
public sealed record Command(string Program, IReadOnlyList<string> Arguments)
{
    /// <summary>Changes to this program's own environment; null removes a variable.</summary>
    public Dictionary<string, string?> Variables { get; init; } = [];

    /// <summary>Names besides loopback's under which it may reach this machine.</summary>
    public IReadOnlyList<string> OwnHostnames { get; init; } = [];

    public string? Folder { get; init; }

    /// <summary>In a session of its own, on pipes: it cannot prompt or print on the terminal, and Ctrl-C and Ctrl-Z miss it.</summary>
    public bool Detached { get; init; }

    public static Command Shell(params IReadOnlyList<string> arguments) => new("/bin/sh", arguments) { Detached = true };

    /// <summary>One of the shell scripts that are built into the program.</summary>
    /// <param name="owner">Any type of the project that holds it.</param>
    public static string Script(Type owner, string fileName)
    {
        using var reader = new StreamReader(owner.Assembly.GetManifestResourceStream(fileName)!);
        return reader.ReadToEnd();
    }
}
