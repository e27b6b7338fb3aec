namespace OpenCode.Client;

public sealed record Credentials(string Username, string Password)
{
    public const string DefaultUsername = "opencode";

    // A record would otherwise print the password wherever it is logged.
    public override string ToString() => nameof(Credentials);
}
