using System.Text.RegularExpressions;
using OpenCodeConnected.Processes;
using OpenCodeConnected.State;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Hosting;

/// <summary>The version of one OpenCode program. Asking takes about a second, so the answer is kept until the file changes.</summary>
internal sealed partial class KnownVersion(string program, StateFolder state)
{
    public static readonly Version Oldest = new(1, 2, 27);

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly string _file = RegistryNames.Stem(program) + ".version";

    // Taken before the launch, since OpenCode upgrades itself while it runs. npm gives every release the same modification time.
    private readonly string _stamp = Installation.Resolve(program) is var file
        ? $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks} {file.CreationTimeUtc.Ticks}\n"
        : "";

    public Version? Remembered => state.Read(_file) is { } text && text.StartsWith(_stamp, StringComparison.Ordinal) ? Parse(text[_stamp.Length..]) : null;

    public static Version? Parse(string text) => Version.TryParse(Number().Match(text).Value, out var version) ? version : null;

    public void Remember(Version? version)
    {
        if (version >= Oldest && version != Remembered)
            state.Write(_file, _stamp + version);
    }

    public async Task<Version> AskAsync(Task? stopRequested = null)
    {
        await using var child = new Child(new Command(program, ["--version"]) { Detached = true });
        var (output, errors) = (new Tail(child.Process.Output), new Tail(child.Process.Errors));
        await Task.WhenAny(child.Exited.WaitAsync(Patience), stopRequested ?? child.Exited);
        var exitCode = await child.StopAsync();
        if (stopRequested is { IsCompleted: true })
            throw new UserError("Stopped before OpenCode had started.", 130);
        var lines = await output.LastAsync();
        if (exitCode != 0 || lines.Select(Parse).LastOrDefault(found => found is not null) is not { } version)
        {
            var said = string.Join(' ', lines.Concat(await errors.LastAsync()));
            throw new UserError(
                $"\"{program} --version\" gave no version (exit code {exitCode}). {said}\nSet OPENCODE_BIN to a working OpenCode, or install it:\n  {Installation.HowToInstall}",
                UserError.Failed);
        }
        if (version < Oldest)
            throw new UserError($"{program} is OpenCode {version}; {Oldest} or newer is needed. Install it:\n  {Installation.HowToInstall}", UserError.Failed);
        Remember(version);
        return version;
    }

    [GeneratedRegex(@"(?<=^(opencode )?v?)[0-9]+\.[0-9]+\.[0-9]+")]
    private static partial Regex Number();
}
