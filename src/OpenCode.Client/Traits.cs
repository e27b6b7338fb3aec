namespace OpenCode.Client;

/// <summary>
/// How OpenCode's versions differ, beyond what their dialect's routes show. Each boundary lies between two versions that
/// the tests run, and those in between get the more careful answer.
/// </summary>
internal sealed class Traits(string version)
{
    private readonly Version? _release = Version.TryParse(version.Split('-')[0], out var number) && number.Major > 0 ? number : null;

    /// <summary>Null for a preview build, whose dialect only its answers show.</summary>
    public int? Dialect => _release?.Major;

    /// <summary>A missing folder is listed like an empty one.</summary>
    public bool ListsMissingAsEmpty => Dialect == 1 && _release < new Version(1, 17, 19);

    /// <summary>Reading a session's messages opens its folder.</summary>
    public bool OpensFolderOfSession => IsOpenCode1From(new(1, 3));

    /// <summary>A prompt's folder is taken from its session, and decoded as a URL once too often.</summary>
    public bool DecodesFolderOfSession => IsOpenCode1From(new(1, 14, 49));

    /// <summary>A folder's own event stream ends at once, or leaves out messages. The stream of all folders works.</summary>
    public bool LosesEventsOfFolder => IsOpenCode1From(new(1, 3, 3)) && _release < new Version(1, 15, 13);

    /// <summary>A PDF for a provider that is only compatible with OpenAI fails that turn and every later one.</summary>
    public bool FailsOnPdfForCompatibleProvider => Dialect == 1 && _release < new Version(1, 14, 48);

    private bool IsOpenCode1From(Version first) => _release is null || (Dialect == 1 && _release >= first);
}
