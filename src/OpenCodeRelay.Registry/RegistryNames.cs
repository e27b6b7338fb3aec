using System.Text;

namespace OpenCodeRelay.Registry;

/// <summary>Where the registry is, and what its files are called.</summary>
public static class RegistryNames
{
    public const string DefaultFolder = "/tmp/opencode-relay";
    public const string RegistrationExtension = ".json";
    public const string KeyExtension = ".key";

    /// <summary>File systems allow 255; the rest is room for the extension and for a temporary name.</summary>
    public const int MaxStemBytes = 200;

    private const int SuffixBytes = 9;

    public static string RegistrationFile(string instanceName) => Stem(instanceName) + RegistrationExtension;

    public static string KeyFile(string instanceName) => Stem(instanceName) + KeyExtension;

    /// <summary>A key goes with the file beside it, whatever name that file claims inside.</summary>
    public static string KeyFileBeside(string registrationFile) =>
        registrationFile[..^RegistrationExtension.Length] + KeyExtension;

    /// <summary>A name that starts with a dot is a launcher's temporary file.</summary>
    public static bool IsRegistrationFile(ReadOnlySpan<char> fileName) =>
        !fileName.StartsWith('.') && fileName.EndsWith(RegistrationExtension, StringComparison.Ordinal);

    /// <summary>The name itself where that is safe. An altered one gains a hash, so that "a/b" and "a_b" stay two files.</summary>
    public static string Stem(string instanceName)
    {
        var stem = Clean(instanceName, MaxStemBytes);
        return stem.Length > 0 && stem == instanceName ? stem : $"{Clean(instanceName, MaxStemBytes - SuffixBytes)}-{Hash(instanceName):x8}";
    }

    private static string Clean(string name, int maxBytes)
    {
        var clean = new StringBuilder();
        foreach (var rune in name.EnumerateRunes())
        {
            var unsafeHere = Rune.IsControl(rune) || rune.Value is '/' or '\\' || (rune.Value is '.' && clean.Length == 0);
            var kept = unsafeHere ? new Rune('_') : rune;
            if ((maxBytes -= kept.Utf8SequenceLength) < 0)
                break;
            clean.Append(kept.ToString());
        }
        return clean.ToString();
    }

    // FNV-1a: the framework's stable hashes would load OpenSSL just to name a file.
    private static uint Hash(string name) => name.Aggregate(2166136261, (hash, c) => (hash ^ c) * 16777619);
}
