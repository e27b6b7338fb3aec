namespace Rig;

/// <summary>Environment variables for a child. A null value unsets one.</summary>
public sealed class Variables : Dictionary<string, string?>
{
    private static readonly string[] Inherited = ["PATH", "HOME", "USER", "LOGNAME", "LANG", "TERM", "TMPDIR", "DOTNET_ROOT"];

    /// <summary>All that a child inherits, so that a developer's own settings and API keys never reach it.</summary>
    public static Variables Minimal()
    {
        var variables = new Variables();
        foreach (var name in Inherited)
            variables[name] = Environment.GetEnvironmentVariable(name);
        return variables;
    }

    public Variables With(IEnumerable<KeyValuePair<string, string?>>? overrides)
    {
        var merged = new Variables();
        foreach (var (name, value) in this.Concat(overrides ?? []))
            merged[name] = value;
        return merged;
    }
}
