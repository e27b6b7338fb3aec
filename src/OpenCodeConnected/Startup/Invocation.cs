using OpenCodeRelay.Common.Services;

namespace OpenCodeConnected.Startup;

internal enum Verb { Launch, Status, Sessions, Cleanup, InstallService, UninstallService, Help, Version }

/// <summary>The launcher's own part of the command line. Whatever it does not know is OpenCode's, so no parser library fits.</summary>
internal sealed record Invocation(Verb Verb, bool Headless, bool Protect, IReadOnlyList<string> ForOpenCode)
{
    private const string ProjectsFlag = "--projects";

    /// <summary>As they were typed.</summary>
    public IReadOnlyList<string> ProjectRoots { get; private init; } = [];

    public static Invocation Parse(string[] args)
    {
        var end = Array.IndexOf(args, "--");
        var (own, passed) = end < 0 ? (args, []) : (args[..end], args[(end + 1)..]);
        var (roots, others) = TakeProjectRoots(own);
        string[] rest = [.. others.Where(word => word is not ("--headless" or "--protect" or Service.InstallFlag))];
        var verb = rest switch
        {
            ["--help" or "-h", ..] or ["status" or "sessions" or "cleanup", "--help" or "-h"] => Verb.Help,
            ["--version" or "-v", ..] => Verb.Version,
            _ when rest.Contains(Service.UninstallFlag) => Verb.UninstallService,
            ["status", ..] => Verb.Status,
            ["sessions", ..] => Verb.Sessions,
            ["cleanup", ..] => Verb.Cleanup,
            _ when own.Contains(Service.InstallFlag) => Verb.InstallService,
            _ => Verb.Launch,
        };
        if (verb is Verb.Status or Verb.Sessions or Verb.Cleanup && args.Length > 1)
            throw new UserError($"\"{rest[0]}\" takes no arguments. To open a folder of that name, write ./{rest[0]}.");
        if (verb is Verb.UninstallService && args.Length > 1)
            throw Service.UninstallTakesNoArguments();
        return new(verb, own.Contains("--headless"), own.Contains("--protect"), [.. rest, .. passed]) { ProjectRoots = roots };
    }

    private static (List<string> Roots, List<string> Others) TakeProjectRoots(string[] words)
    {
        List<string> roots = [], others = [];
        for (var index = 0; index < words.Length; index++)
        {
            if (words[index] == ProjectsFlag)
                roots.Add(words.ElementAtOrDefault(++index) ?? "");
            else if (words[index].StartsWith(ProjectsFlag + "=", StringComparison.Ordinal))
                roots.Add(words[index][(ProjectsFlag.Length + 1)..]);
            else
                others.Add(words[index]);
        }

        if (roots.Exists(root => root is "" or ['-', '-', ..]))
            throw new UserError($"{ProjectsFlag} needs the folder that holds your projects, as in {ProjectsFlag} ~/code.");
        return (roots, others);
    }
}
