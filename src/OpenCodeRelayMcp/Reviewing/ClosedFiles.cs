using System.Text.RegularExpressions;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>
/// The files that are never shown. Clients approve <c>read</c> without asking, so a model could be talked into reading any.
/// </summary>
internal static partial class ClosedFiles
{
    public const string PrivateKey = "a private key";

    /// <summary>Letter case is ignored, as it is by the file systems of macOS.</summary>
    /// <returns>What the path is or lies in, such as "a private key"; null if its name does not close it.</returns>
    public static string? KindOf(string path) => path.Split('/').Select(KindOfName).FirstOrDefault(kind => kind is not null);

    public static void RequireOpen(ProjectPath path)
    {
        if (KindOf(path.Relative) is { } kind)
            throw Refusal(path, $"is {kind}");
    }

    /// <param name="what">Follows the path in a sentence.</param>
    public static CallException Refusal(ProjectPath path, string what) =>
        new($"{path.Quoted()} {what}, which read never shows. The user can look at it on the machine itself.");

    public static bool IsGitFolder(string name) => name.Equals(".git", StringComparison.OrdinalIgnoreCase);

    /// <summary>Also within JSON, YAML or a diff. Code that only mentions a key's first line does not count.</summary>
    public static bool HoldsPrivateKey(string text) => KeyText().IsMatch(text);

    private static string? KindOfName(string name)
    {
        if (IsGitFolder(name))
            return "git's own data";
        if (EnvironmentName().IsMatch(name) && !ExampleName().IsMatch(name))
            return "an environment file";
        return KeyName().IsMatch(name) && !name.EndsWith(".pub", StringComparison.OrdinalIgnoreCase) ? PrivateKey : null;
    }

    [GeneratedRegex(@"^[.#]*\.env(rc)?($|[^a-z])|\.env~?$", RegexOptions.IgnoreCase)]
    private static partial Regex EnvironmentName();

    [GeneratedRegex(@"(^|[._-])(example|sample|template|dist)(\.env)?\z", RegexOptions.IgnoreCase)]
    private static partial Regex ExampleName();

    [GeneratedRegex(@"^id_(rsa|dsa|ecdsa|ed25519)|^ssh_host_\w+_key|\.(key|p8|p12|pfx|ppk|jks|keystore)$", RegexOptions.IgnoreCase)]
    private static partial Regex KeyName();

    [GeneratedRegex(
        @"BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY[A-Z ]{0,10}----[\s\S]{0,300}?[A-Za-z0-9+/]{40}"
        + @"|END [A-Z0-9 ]{0,30}PRIVATE KEY(?<=[A-Za-z0-9+/]{40}[\s\S]{0,120})"
        + @"|PuTTY-User-Key-File-\d: |AGE-SECRET-KEY-1[A-Z0-9]{40}")]
    private static partial Regex KeyText();
}
