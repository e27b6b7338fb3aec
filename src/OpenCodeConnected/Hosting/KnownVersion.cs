using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.State;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Hosting;

/// <summary>The version of one OpenCode program. Asking takes about a second, so the answer is kept until the file changes.</summary>
internal sealed class KnownVersion(string program, StateFolder state)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly string _file = RegistryNames.Stem(program) + ".version";

    // Taken before the launch, since OpenCode upgrades itself while it runs. npm gives every release the same modification time.
    private readonly string _stamp = Installation.Resolve(program) is var file
        ? $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks} {file.CreationTimeUtc.Ticks}\n"
        : "";

    public OpenCodeVersion? Remembered =>
        state.Read(_file) is { } text && text.StartsWith(_stamp, StringComparison.Ordinal) ? OpenCodeVersion.FromSaved(text[_stamp.Length..]) : null;

    public void Remember(OpenCodeVersion? version)
    {
        if (version is { IsSupported: true } && version != Remembered)
            state.Write(_file, _stamp + version.Saved);
    }

    public async Task<OpenCodeVersion> AskAsync(Task? stopRequested = null)
    {
        var (exitCode, lines, errors) = await RunAsync("--version", _ => true, stopRequested);
        if (exitCode != 0 || await RecogniseAsync(lines, stopRequested) is not { } version)
        {
            throw new UserError(
                $"\"{program} --version\" gave no version (exit code {exitCode}). {string.Join(' ', lines.Concat(errors))}\n"
                + $"Set OPENCODE_BIN to a working OpenCode, or install it:\n  {Installation.HowToInstall}",
                UserError.Failed);
        }
        if (!version.IsSupported)
            throw new UserError($"{program} is OpenCode {version}; {OpenCodeVersion.Oldest} or newer is needed. Install it:\n  {Installation.HowToInstall}", UserError.Failed);
        Remember(version);
        return version;
    }

    private async Task<OpenCodeVersion?> RecogniseAsync(IReadOnlyList<string> lines, Task? stopRequested)
    {
        if (lines.Select(OpenCodeVersion.OfRelease).LastOrDefault(found => found is not null) is { } release)
            return release;
        if (lines.Select(OpenCodeVersion.PreviewName).LastOrDefault(found => found is not null) is not { } preview)
            return null;

        // A preview's number says nothing, but only OpenCode 2's TUI can be pointed at a server.
        var (_, help, errors) = await RunAsync("--help", line => line.TrimStart().StartsWith("--server ", StringComparison.Ordinal), stopRequested);
        return OpenCodeVersion.OfPreview(preview, major: help.Count + errors.Count > 0 ? 2 : 1);
    }

    private async Task<(int ExitCode, IReadOnlyList<string> Output, IReadOnlyList<string> Errors)> RunAsync(
        string flag, Func<string, bool> keep, Task? stopRequested)
    {
        await using var child = new GuardedProcess(new Command(program, [flag]) { Detached = true });
        var (output, errors) = (new OutputTail(child.Process.Output, keep), new OutputTail(child.Process.Errors, keep));
        await Task.WhenAny(child.Exited.WaitAsync(Patience), stopRequested ?? child.Exited);
        var exitCode = await child.StopAsync();
        if (stopRequested is { IsCompleted: true })
            throw new UserError("Stopped before OpenCode had started.", 130);
        return (exitCode, await output.LastAsync(), await errors.LastAsync());
    }
}
