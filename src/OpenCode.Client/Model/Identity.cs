namespace OpenCode.Client;

/// <param name="Directory">As OpenCode spells it.</param>
/// <param name="Fingerprint">Equal for servers of one directory on one machine, and across their restarts.</param>
public sealed record Identity(string Directory, string Fingerprint)
{
    internal static Identity Of(string directory, string machine) =>
        new(directory, $"{Checksum.Of($"{machine}\n{directory}"):x16}");
}
