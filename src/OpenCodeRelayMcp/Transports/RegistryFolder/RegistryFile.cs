using OpenCodeRelay.Registry;

namespace OpenCodeRelayMcp.Transports.RegistryFolder;

/// <summary>One <c>.json</c> or <c>.key</c> file as last read: a registration, a password or a fault.</summary>
internal sealed class RegistryFile(string name, FileStamp stamp)
{
    /// <summary>Registrations and keys together.</summary>
    public const int MaxCount = 40_000;

    public const int MaxBytes = RegistrationFormat.MaxBytes;

    private const int RewriteSeconds = 2;

    public string Name => name;

    public FileStamp Stamp => stamp;

    public Registration? Registration { get; private init; }

    public string? Password { get; private init; }

    /// <summary>Follows the file's name.</summary>
    public string? Fault { get; private init; }

    /// <summary>True if the file must be read again even though its stamp stays the same.</summary>
    public bool Provisional { get; private init; }

    public static bool IsWanted(ReadOnlySpan<char> name) => RegistryNames.IsRegistrationFile(name) || IsKey(name);

    /// <summary>The verdict on a file that must not even be opened, or null.</summary>
    public static RegistryFile? Refuse(string name, FileStamp stamp) => stamp switch
    {
        { IsRegular: false } => new(name, stamp) { Fault = $"is {stamp.KindName}, not a regular file" },
        { Size: > MaxBytes } => new(name, stamp) { Fault = $"is larger than {(IsKey(name) ? KeyFormat.MaxBytes : MaxBytes)} bytes" },
        _ => null,
    };

    public static RegistryFile Unreadable(string name, FileStamp stamp, string why) =>
        new(name, stamp) { Fault = $"cannot be read ({why})", Provisional = true };

    /// <param name="opened">The stamp of the descriptor that <paramref name="bytes"/> came from.</param>
    /// <param name="now">On the same clock as the stamps.</param>
    public static RegistryFile Parse(
        string name, FileStamp stamp, FileStamp opened, ReadOnlySpan<byte> bytes, decimal now, RegistryFile? before)
    {
        // A launcher may replace its own file at any moment. A file swapped in by another user must not pass as the first.
        if (!opened.IsRegular || opened.Owner != stamp.Owner)
            return Unreadable(name, stamp, "it was replaced meanwhile");

        // A second write within one tick of the file system's clock would leave the stamp as it is.
        var age = now - stamp.Changed;
        var young = age < (stamp.Changed % 1 == 0 ? RewriteSeconds : 0.05m);
        if (IsKey(name))
        {
            KeyFormat.TryRead(bytes, out var password, out var keyFault);
            return new(name, stamp) { Password = password, Fault = keyFault, Provisional = young };
        }

        // The TypeScript launcher empties its file before each rewrite; the instance has not gone away.
        if (bytes.IsEmpty && age < RewriteSeconds && before is { Registration: { } kept } && before.Stamp.Inode == stamp.Inode)
            return new(name, stamp) { Registration = kept, Provisional = true };
        RegistrationFormat.TryRead(bytes, out var registration, out var fault);
        return new(name, stamp) { Registration = registration, Fault = fault, Provisional = young };
    }

    private static bool IsKey(ReadOnlySpan<char> name) =>
        !name.StartsWith('.') && name.EndsWith(RegistryNames.KeyExtension, StringComparison.Ordinal);
}
