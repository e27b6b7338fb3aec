using OpenCodeRelay.Common.Processes;

namespace OpenCodeConnected.Hosting;

/// <summary>Finds OpenCode. It never installs it.</summary>
internal static class Installation
{
    public const string HowToInstall = "curl -fsSL https://opencode.ai/install | bash";

    private static readonly string[] UnderHome = [".opencode/bin", ".local/bin", "bin", ".bun/bin", ".linuxbrew/bin"];
    private static readonly string[] Homebrew = ["/opt/homebrew/bin", "/usr/local/bin", "/home/linuxbrew/.linuxbrew/bin"];

    /// <param name="chosen">OPENCODE_BIN: a path, or a name to look for.</param>
    public static string Find(string? chosen, string? searchPath, string home)
    {
        var onPath = (searchPath ?? "").Split(':', StringSplitOptions.RemoveEmptyEntries);
        string[] folders = [.. onPath, .. UnderHome.Select(folder => Path.Combine(home, folder)), .. Homebrew];
        if (Executables.Find(chosen ?? "opencode", folders, home).FirstOrDefault(IsAnotherProgram) is { } found)
            return found;
        var problem = chosen is null
            ? "OpenCode is not on PATH or in its usual folders. Set OPENCODE_BIN to it, or install it"
            : $"OPENCODE_BIN is \"{chosen}\", which is not an OpenCode that can be run. Correct it, unset it, or install OpenCode";
        throw new UserError($"{problem}:\n  {HowToInstall}", UserError.NotFound);
    }

    public static FileInfo Resolve(string program) =>
        (FileInfo?)File.ResolveLinkTarget(program, returnFinalTarget: true) ?? new FileInfo(program);

    // People link "opencode" to the launcher, which would then start itself without end.
    private static bool IsAnotherProgram(string path) => Resolve(path).Name != "opencode-connected";
}
