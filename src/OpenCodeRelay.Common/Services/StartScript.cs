using static OpenCodeRelay.Common.PosixShell;

namespace OpenCodeRelay.Common.Services;

/// <summary>
/// The private <c>sh</c> script that holds all that was recorded. A unit only names it, so one kind of quoting serves every service
/// manager, and no secret is in a unit, which its manager shows to whoever asks.
/// </summary>
internal sealed class StartScript(string name)
{
    private const string Export = "export ";

    private readonly string _folder = System.IO.Path.Combine(UserFolders.Configuration(Environment.GetEnvironmentVariable("XDG_CONFIG_HOME")), "opencode-relay");

    public string Path => System.IO.Path.Combine(_folder, name + ".sh");

    /// <summary>The person's own file of further variables. It is only ever read.</summary>
    public string AdditionsPath => System.IO.Path.Combine(_folder, name + ".env");

    public static bool Sets(string? script, string variable) =>
        script?.Split('\n').Select(line => line.TrimStart()).Any(line => StartsWith(line, $"{variable}=") || StartsWith(line, $"{Export}{variable}=")) == true;

    public string Compose(Service service, IEnumerable<KeyValuePair<string, string>> variables, ServiceLog log) => $"""
        # {ServiceManager.Mark(name)}, and replaced each time that it runs. Put further variables in {name}.env, beside this file.
        {log.Opening}

        # What sh says of a bad line can quote a secret, so it is not shown. A CR would become part of a value.
        additions={Quote(AdditionsPath)}
        trap 'echo "$additions has a line that sh cannot run. Write each line as NAME=value, with the value in single quotes, and save it with no BOM."' EXIT
        set -ae
        [ ! -f "$additions" ] || eval "$(tr -d '\r' <"$additions" && printf '\n:')" 2>/dev/null
        set +ae
        trap - EXIT
        {string.Join('\n', variables.Select(variable => $"{Export}{variable.Key}={Quote(variable.Value)}"))}

        cd {Quote(Environment.CurrentDirectory)} || exit
        exec {service.CommandLine}

        """;

    private static bool StartsWith(string line, string start) => line.StartsWith(start, StringComparison.Ordinal);
}
