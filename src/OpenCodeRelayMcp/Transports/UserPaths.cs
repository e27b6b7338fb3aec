namespace OpenCodeRelayMcp.Transports;

/// <summary>Paths in settings. An MCP client's configuration passes through no shell, so <c>~/</c> arrives as typed.</summary>
internal static class UserPaths
{
    public static string Home(SettingsReader settings) =>
        settings.Text("HOME") ?? Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);

    public static string? Read(SettingsReader settings, string variable) => settings.Text(variable) switch
    {
        null => null,
        "~" => Home(settings),
        ['~', '/', .. var rest] => Path.Join(Home(settings), rest),
        var path => Path.GetFullPath(path),
    };
}
