using System.Reflection;

namespace OpenCode.Client.Terminals;

/// <summary>A fixed POSIX shell script that is built into a program. It defines <c>main</c>, and <c>frame.sh</c> calls that.</summary>
/// <param name="files">Embedded in <paramref name="owner"/>, and joined in this order.</param>
public sealed class Script(Assembly owner, params string[] files)
{
    /// <summary>It ends itself after this, even if nobody is left to stop it.</summary>
    public TimeSpan Longest { get; init; } = TimeSpan.FromMinutes(2);

    internal string Text => field ??= string.Join('\n', files.SelectMany(file => CodeOf(owner, file)).Concat(CodeOf(typeof(Script).Assembly, "frame.sh")));

    private static IEnumerable<string> CodeOf(Assembly assembly, string file)
    {
        using var reader = new StreamReader(assembly.GetManifestResourceStream(file) ?? throw new FileNotFoundException(file));
        return reader.ReadToEnd().Split('\n', StringSplitOptions.TrimEntries).Where(line => line is not ("" or ['#', ..]));
    }
}
