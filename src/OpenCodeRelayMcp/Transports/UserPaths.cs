namespace OpenCodeRelayMcp.Transports;

/// <summary>Paths in settings. An MCP client's configuration passes through no shell, so <c>~/</c> arrives as typed.</summary>
internal static class UserPaths
{
    public static string Home(SettingsReader settings) =>
        settings.Text("HOME") ?? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);

    public static string? Read(SettingsReader settings, string variable) =>
        settings.Text(variable) is { } path ? Expand(path, Home(settings)) : null;

    public static string Expand(string path, string home) => path switch
    {
        "~" => home,
        ['~', '/', .. var rest] => Path.Join(home, rest),
        _ => Path.GetFullPath(path),
    };
}
