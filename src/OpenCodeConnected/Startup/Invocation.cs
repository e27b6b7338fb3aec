namespace OpenCodeConnected.Startup;

internal enum Verb { Launch, Status, Sessions, Cleanup, Help, Version }

/// <summary>The launcher's own part of the command line. Whatever it does not know is OpenCode's, so no parser library fits.</summary>
internal sealed record Invocation(Verb Verb, bool Headless, bool Protect, IReadOnlyList<string> ForOpenCode)
{
    public static Invocation Parse(string[] args)
    {
        var end = Array.IndexOf(args, "--");
        var (own, passed) = end < 0 ? (args, []) : (args[..end], args[(end + 1)..]);
        string[] rest = [.. own.Where(word => word is not ("--headless" or "--protect"))];
        var verb = rest switch
        {
            ["--help" or "-h", ..] or ["status" or "sessions" or "cleanup", "--help" or "-h"] => Verb.Help,
            ["--version" or "-v", ..] => Verb.Version,
            ["status", ..] => Verb.Status,
            ["sessions", ..] => Verb.Sessions,
            ["cleanup", ..] => Verb.Cleanup,
            _ => Verb.Launch,
        };
        if (verb is Verb.Status or Verb.Sessions or Verb.Cleanup && args.Length > 1)
            throw new UserError($"\"{rest[0]}\" takes no arguments. To open a folder of that name, write ./{rest[0]}.");
        return new(verb, own.Contains("--headless"), own.Contains("--protect"), [.. rest, .. passed]);
    }
}
