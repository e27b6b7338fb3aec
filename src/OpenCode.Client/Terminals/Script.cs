using System.Reflection;

namespace OpenCode.Client.Terminals;

/// <summary>A fixed POSIX shell script that is built into a program. It defines <c>main</c>, and <c>frame.sh</c> calls that.</summary>
public sealed record Script
{
    /// <param name="files">Embedded in <paramref name="owner"/>, and joined in this order.</param>
    public Script(Assembly owner, params string[] files) =>
        Text = string.Join('\n', files.SelectMany(file => CodeOf(owner, file)).Concat(CodeOf(typeof(Script).Assembly, "frame.sh")));

    /// <summary>It ends itself after this, even if nobody is left to stop it.</summary>
    public TimeSpan Longest { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>It goes on when its caller stops waiting, so that no change is left half made.</summary>
    public bool RunsToItsEnd { get; init; }

    internal string Text { get; }

    /// <summary>The text is sent with every run, so its comments and indentation are left out.</summary>
    private static IEnumerable<string> CodeOf(Assembly assembly, string file)
    {
        using var reader = new StreamReader(assembly.GetManifestResourceStream(file) ?? throw new FileNotFoundException(file));
        return reader.ReadToEnd().Split('\n', StringSplitOptions.TrimEntries).Where(line => line is not ("" or ['#', ..]));
    }
}
