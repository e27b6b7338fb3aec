using System.Text.RegularExpressions;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>
/// The files that their names keep from ever being shown. Clients approve <c>read</c> without asking, so a model could be
/// talked into reading any.
/// </summary>
internal sealed partial class ClosedFiles(IReadOnlyList<ReadRules> agents)
{
    /// <summary>Those that no project can open.</summary>
    public static ClosedFiles Anywhere { get; } = new([]);

    /// <param name="what">Follows the path in a sentence.</param>
    public static CallException Refusal(ProjectPath path, string what) =>
        new($"{path.Quoted()} {what}, which read never shows. The user can look at it on the machine itself.");

    public static bool IsGitFolder(string name) => name.Equals(".git", StringComparison.OrdinalIgnoreCase);

    /// <summary>Letter case is ignored, as it is by the file systems of macOS.</summary>
    /// <returns>What the path is or lies in, such as "a private key"; null if its name does not close it.</returns>
    public string? KindOf(string path)
    {
        if (path.Split('/').Select(KindOfName).FirstOrDefault(kind => kind is not null) is { } kind)
            return kind;
        if (CredentialStore().IsMatch(CopySuffix().Replace(path, "")) && !ExampleName().IsMatch(Path.GetFileName(path)))
            return "a store of credentials";
        var pattern = agents.Select(rules => rules.PatternThatCloses(path)).FirstOrDefault(closing => closing is not null);
        return pattern is null ? null : $"a file that OpenCode's read rule {SafeText.Quote(pattern.OneLine(80))} guards";
    }

    public void RequireOpen(ProjectPath path)
    {
        if (path != ProjectPath.Top && KindOf(path.Relative) is { } kind)
            throw Refusal(path, $"is {kind}");
    }

    private static string? KindOfName(string name)
    {
        if (IsGitFolder(name))
            return "git's own data";
        if (EnvironmentName().IsMatch(name) && !EnvironmentExampleName().IsMatch(name))
            return "an environment file";
        return KeyName().IsMatch(name) && !name.EndsWith(".pub", StringComparison.OrdinalIgnoreCase) ? Secrets.PrivateKey : null;
    }

    [GeneratedRegex(@"^[.#]*\.env(rc)?($|[^a-z])|\.env~?$", RegexOptions.IgnoreCase)]
    private static partial Regex EnvironmentName();

    [GeneratedRegex(@"(^|[._-])(example|sample|template|dist)(\.env)?\z", RegexOptions.IgnoreCase)]
    private static partial Regex EnvironmentExampleName();

    [GeneratedRegex(@"(^|[._-])(example|sample|template|dist)([._-]|\z)", RegexOptions.IgnoreCase)]
    private static partial Regex ExampleName();

    [GeneratedRegex(@"^id_(rsa|dsa|ecdsa|ed25519)|^ssh_host_\w+_key|\.(key|p8|p12|pfx|ppk|jks|keystore)$", RegexOptions.IgnoreCase)]
    private static partial Regex KeyName();

    [GeneratedRegex(@"(~|\.(bak|backup|old|orig|save))+\z", RegexOptions.IgnoreCase)]
    private static partial Regex CopySuffix();

    [GeneratedRegex(
        """
        (^|/) (
            [._]netrc | \.authinfo | \.git-credentials | \.pypirc | \.pgpass | pgpass\.conf | \.?pg_service\.conf | \.my(login)?\.cnf
          | \.dev\.vars(\.[^/]+)? | \.flaskenv | \.secrets?(/.+)? | \.?htpasswd | \.s3cfg | \.boto | \.passwd-s3fs | \.dockercfg | rclone\.conf
          | \.vault[-_](token|pass(word)?)(\.txt)? | \.?terraform\.?rc | credentials\.tfrc\.json | \.databrickscfg | \.sentryclirc
          | \.(aws|gem|cargo)/credentials | \.kube/config[^/]* | \.docker/config\.json | \.?config/gh/hosts\.yml | \.?config/git/credentials
          | \.smbcredentials | \.dockerconfigjson | \.azure/[^/]*token[^/]* | [^/]*accessKeys\.csv
          | \.?(secrets?|credentials)(\.[\w-]+)?\.(toml|json|ya?ml|ini|properties|csv)
          | (client_secrets?|application_default_credentials|service[-_]?account[-_]?key)[^/]*\.json
          | ([^/]*[._-])?kubeconfig((?!.*\.(go|py|[jt]sx?|rs|rb|java|cs|sh|tf|tpl|md)\z)[._-][^/]+)?
          | [^/]*\.(tfstate(\.\d+)? | tfvars(\.json)? | tfplan | kdbx | keytab | publishsettings)
        ) \z
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex CredentialStore();
}
