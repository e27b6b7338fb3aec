using System.Collections;

namespace Setup.Tests;

/// <summary>Runs scripts and SDK commands as a user's shell would.</summary>
public static class Tool
{
    /// <summary>For a build from nothing on a busy machine.</summary>
    public static readonly TimeSpan BuildTime = TimeSpan.FromMinutes(12);

    /// <summary>All of this process's, since a restore may need a proxy or certificates, less the test runner's own.</summary>
    public static Variables UserEnvironment
    {
        get
        {
            var variables = new Variables();
            foreach (var variable in Environment.GetEnvironmentVariables().Cast<DictionaryEntry>())
            {
                if (!((string)variable.Key).StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase))
                    variables[(string)variable.Key] = (string)variable.Value;
            }

            return variables.With(new Variables { ["MSBUILDDISABLENODEREUSE"] = "1", ["RELAY_REGISTRY_DIR"] = null });
        }
    }

    public static async Task<Ran> RunAsync(string program, string[] arguments, Variables environment = null, string directory = null)
    {
        using var child = ChildProcess.Start(program, arguments, UserEnvironment.With(environment), directory);
        child.Stdin.Close();
        return new(await child.WaitForExitAsync(BuildTime), child.Stdout, child.Stderr);
    }

    public sealed record Ran(int ExitCode, string Stdout, string Stderr)
    {
        public Ran Succeeded()
        {
            Assert.True(ExitCode == 0, $"It exited with {ExitCode}.\n{Stdout}\n{Stderr}");
            return this;
        }
    }
}
