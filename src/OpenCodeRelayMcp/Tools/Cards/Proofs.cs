using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <param name="instance">As the caller spelled it.</param>
internal sealed class UnprovenApprovalException(string instance, string requestId)
    : CallException("Nothing was allowed, because this relay runs with APPROVALS=person.")
{
    public string Instance => instance;

    public string RequestId => requestId;
}

/// <summary>
/// Tells a tap on the card from a model's call. The card is given a keyed hash of each request, where a model does not look,
/// and hands it back. The key is in a file, since the two calls may come to two processes.
/// </summary>
internal sealed class Proofs(byte[] key)
{
    /// <summary>Its ending also keeps <c>read</c> from showing it.</summary>
    private const string FileName = "approvals.key";

    private const int KeyBytes = 32;

    private static readonly TimeSpan ForOtherServers = TimeSpan.FromSeconds(10);

    /// <exception cref="UserError">The key cannot be kept.</exception>
    public static Proofs Open()
    {
        try
        {
            var folder = RelayStateFolder.Open();
            return new(Read(folder) ?? Make(folder));
        }
        catch (Exception error) when (error is UserError || error.IsDiskTrouble())
        {
            throw new UserError($"APPROVALS=person needs to keep {FileName} in RELAY_STATE_DIR. {error.Message}");
        }
    }

    public string Of(string instance, string requestId) =>
        Base64Url.EncodeToString(HMACSHA256.HashData(key, Encoding.UTF8.GetBytes($"{instance.Length}:{instance}{requestId}")));

    public void Require(string instance, string requestId, string? given)
    {
        if (!CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given ?? ""), Encoding.UTF8.GetBytes(Of(instance, requestId))))
            throw new UnprovenApprovalException(instance, requestId);
    }

    /// <returns>Null if it is missing, damaged or not private. A new key loses nothing, since a card asks for its proofs again.</returns>
    private static byte[]? Read(RelayStateFolder folder)
    {
        const UnixFileMode Shared = UnixFileMode.GroupRead | UnixFileMode.GroupWrite | UnixFileMode.OtherRead | UnixFileMode.OtherWrite;
        var key = new byte[KeyBytes];
        if (UnixFiles.Read(folder.PathOf(FileName), key) is not ({ Size: KeyBytes } file, KeyBytes))
            return null;
        return file.Owner == UnixFiles.CurrentUser() && ((UnixFileMode)file.Mode & Shared) == 0 ? key : null;
    }

    private static byte[] Make(RelayStateFolder folder)
    {
        using var turn = folder.Lock("approvals.lock", ForOtherServers) ?? throw new IOException("Another server has held its lock for too long; stop that one.");
        if (Read(folder) is { } madeMeanwhile)
            return madeMeanwhile;
        folder.Replace(FileName, RandomNumberGenerator.GetBytes(KeyBytes));
        return Read(folder) ?? throw new IOException($"{folder.Path} does not keep a file private. Choose a folder on another file system.");
    }
}
