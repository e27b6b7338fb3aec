using System.Buffers;
using System.Globalization;
using System.Text;
using OpenCodeRelayMcp.Transports.RegistryFolder;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>Reads the reply to <see cref="RemoteScript.List"/> as it arrives, holding one file's bytes at a time.</summary>
internal sealed class ListingReply(RemoteFolder before)
{
    private readonly Dictionary<string, StampLine> _listed = [];
    private readonly Dictionary<string, RegistryFile> _read = [];
    private readonly ArrayBufferWriter<byte> _bytes = new();
    private StampLine? _file;
    private FileStamp _opened;
    private FolderListing? _verdict;
    private string? _fault;
    private long _now;
    private uint? _user;
    private bool _same;

    private IReadOnlyDictionary<string, StampLine> Stamps => _same ? before.Stamps : _listed;

    public void Add(byte[] line)
    {
        if (line is [(byte)'|', ..])
            Append([.. line.AsSpan(1), (byte)'\n'], _file!.Stamp.Size);
        else
            AddWords(Encoding.UTF8.GetString(line));
    }

    /// <returns>Null if a file has changed and yet was not sent, as when the relay's clock is set back.</returns>
    public RemoteFolder? Finish()
    {
        EndFile();
        var stamps = Stamps;
        if (_verdict is not null || !stamps.TryGetValue(".", out var folder))
            return RemoteFolder.Unread with { Listing = _verdict ?? FolderListing.Unreadable("stat failed on it, perhaps because it holds too many files") };
        if (_same && _read.Count == 0)
            return before with { Now = _now };

        var files = new Dictionary<string, RegistryFile>(stamps.Count);
        foreach (var (_, name, stamp) in stamps.Values.Where(line => RegistryFile.IsWanted(line.Name)))
        {
            var known = before.Listing.Files.GetValueOrDefault(name);
            if ((_read.GetValueOrDefault(name) ?? (known?.Stamp == stamp ? known : RegistryFile.Refuse(name, stamp))) is { } file)
                files[name] = file;
            else if (before.Since != 0)
                return null;
        }
        var foreignOwner = _user is { } user ? folder.Stamp.OwnerOtherThan(user) : null;
        return new(new(files) { OthersCanWrite = folder.Stamp.OthersCanWrite, ForeignOwner = foreignOwner, Fault = _fault }, stamps, _now);
    }

    private void AddWords(string text)
    {
        switch (text.Split(' ', 2))
        {
            case ["now", var seconds]:
                _now = long.Parse(seconds, CultureInfo.InvariantCulture);
                break;
            case ["user", var id]:
                _user = uint.Parse(id, CultureInfo.InvariantCulture);
                break;
            case ["same"]:
                _same = true;
                break;
            case ["missing"]:
                _verdict = FolderListing.Empty;
                break;
            case ["unreadable"]:
                _verdict = FolderListing.Unreadable("it is not a folder that this user may list");
                break;
            case ["file" or "denied", var stamp]:
                EndFile();
                _file = StampLine.Parse(stamp);
                _opened = text[0] == 'f' ? _file!.Stamp : default;
                break;
            case ["opened", var stamp]:
                _opened = StampLine.Parse(stamp)?.Stamp ?? default;
                break;
            case ["stamp", var stamp]:
                if (StampLine.Parse(stamp) is { } line && _listed.Count <= RegistryFile.MaxCount)
                    _listed[line.Name] = line;
                break;
            case ["more"]:
                _fault = FolderListing.TooManyFiles;
                break;
            case ["odd"]:
                _fault = "holds a file with a line break in its name, which is not read. Rename it";
                break;
            default:
                Append(Convert.FromHexString(text.Replace(" ", "")), RegistryFile.MaxBytes + 1);
                break;
        }
    }

    private void Append(ReadOnlySpan<byte> bytes, long limit) =>
        _bytes.Write(bytes[..(int)Math.Clamp(Math.Min(limit, RegistryFile.MaxBytes + 1) - _bytes.WrittenCount, 0, bytes.Length)]);

    private void EndFile()
    {
        if (_file is (_, var name, var stamp) && Stamps.ContainsKey(name))
        {
            _read[name] = _opened == default
                ? RegistryFile.Unreadable(name, stamp, "Permission denied")
                : RegistryFile.Parse(name, stamp, _opened, _bytes.WrittenSpan, _now, before.Listing.Files.GetValueOrDefault(name));
        }
        _bytes.ResetWrittenCount();
    }
}
