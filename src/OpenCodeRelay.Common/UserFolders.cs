namespace OpenCodeRelay.Common;

public static class UserFolders
{
    public static string Home => Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);

    /// <param name="chosen">XDG_CONFIG_HOME, which counts only as a full path.</param>
    public static string Configuration(string? chosen) => chosen is ['/', ..] ? chosen : Path.Combine(Home, ".config");

    /// <param name="chosen">XDG_STATE_HOME, which counts only as a full path.</param>
    public static string State(string? chosen) => chosen is ['/', ..] ? chosen : Path.Combine(Home, ".local", "state");
}
