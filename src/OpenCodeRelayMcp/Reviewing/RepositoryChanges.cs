using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using OpenCode.Client;
using OpenCode.Client.Diffs;
using OpenCode.Client.Terminals;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Reads what <c>changes.sh</c> says of one repository, which is the checkout or one of its submodules.</summary>
/// <param name="prefix">The path of the folder under review, from the top of the checkout.</param>
internal sealed partial class RepositoryChanges(ScriptAnswer answer, string prefix)
{
    private readonly string _top = $"/{answer.Text("repository")}";
    private readonly HashSet<string> _committed = [.. answer.Items("committed")];
    private readonly HashSet<string> _uncommitted = [.. answer.Items("uncommitted")];

    /// <summary>Committed changes that an uncommitted one cancels out.</summary>
    public IEnumerable<string> PutBack => _committed.Intersect(_uncommitted).Except(Listed().Select(change => change.Path)).Select(FromFolder);

    /// <summary>Untracked repositories and unreadable files, from anywhere in the repository.</summary>
    public IEnumerable<ChangedFile> PassedOver => answer.Items("passed-over").Select(name =>
        new ChangedFile(new(FromFolder(name.TrimEnd('/')), "added", 0, 0, "")).WithoutHunks(
            name.EndsWith('/') ? "a git repository of its own, which is not entered" : "OpenCode's user may not read it"));

    public IEnumerable<ChangedFile> Files()
    {
        var (hunks, otherNames, converted, huge) = (ReadPatch(), ReadRenames(), ReadConverted(), answer.Items("huge"));
        foreach (var change in Listed())
        {
            var diff = hunks.GetValueOrDefault(change.Path);
            var whyNone = diff is null && huge.Contains($"./{change.Path}") ? "it is over 10 MB" : null;
            var shown = change with { Path = FromFolder(change.Path), Hunks = diff?.Text ?? "", WhyNoHunks = whyNone };
            var file = new ChangedFile(shown, HowFarCommitted(change.Path))
            {
                OtherName = otherNames[change.Path].Select(FromFolder).FirstOrDefault(),
                GuessedEncoding = diff?.IsGuess == true ? diff.Encoding : null,
                WasCrowdedOut = diff is null && answer.Has("cut") && change.Added + change.Removed > 0,
            };

            // Such a file is often encrypted, and only its converter, which is never run, makes sense of it.
            yield return converted.Contains(change.Path) ? file.Close("a file that git would decrypt or convert") : file;
        }
    }

    /// <summary>Both names in the header are the same, and are quoted or not alike.</summary>
    private static string NameIn(ReadOnlySpan<byte> names) => GitNames.Unquoted(Encoding.UTF8.GetString(names[..(names.Length / 2)]));

    /// <summary>Git leaves out a length of 1, and adds a line from above the hunk, which may be one that should not be shown.</summary>
    private static string WithPlainHeaders(string hunks) => HunkHeader().Replace(hunks, header => $"@@ -{Range(header, 1)} +{Range(header, 2)} @@");

    private static string Range(Match header, int side) =>
        header.Groups[side].Value is var range && range.Contains(',', StringComparison.Ordinal) ? range : $"{range},1";

    [GeneratedRegex(@"^@@ -([\d,]+) \+([\d,]+) @@.*", RegexOptions.Multiline)]
    private static partial Regex HunkHeader();

    private string FromFolder(string name) => Path.GetRelativePath($"/{prefix}", _top + name);

    private Committed HowFarCommitted(string name)
    {
        if (!_committed.Contains(name))
            return Committed.No;
        return _uncommitted.Contains(name) ? Committed.Partly : Committed.Wholly;
    }

    /// <summary>Git first gives two items for each file, its status and its name, and then one more with its counts of lines.</summary>
    private IEnumerable<FileChange> Listed()
    {
        var items = answer.Items("listed");
        var raw = items.Chunk(2).TakeWhile(pair => pair[0].StartsWith(':')).ToList();
        var counts = items.Skip(raw.Count * 2).Select(item => item.Split('\t', 3)).ToLookup(fields => fields[2]);
        return raw.Select(pair =>
        {
            var status = pair[0][^1] switch { 'A' => "added", 'D' => "deleted", _ => "modified" };
            return new FileChange(pair[1], status, Count(0), Count(1), "");

            // A binary file has dashes.
            int Count(int field) => int.TryParse(counts[pair[1]].FirstOrDefault()?[field], CultureInfo.InvariantCulture, out var lines) ? lines : 0;
        });
    }

    private ILookup<string, string> ReadRenames() => answer.Items("renamed").Chunk(3)
        .SelectMany(rename => new[] { (Name: rename[1], Other: rename[2]), (Name: rename[2], Other: rename[1]) })
        .ToLookup(side => side.Name, side => side.Other);

    private HashSet<string> ReadConverted()
    {
        var converters = answer.Items("converters");
        return [.. answer.Items("drivers").Chunk(3).Where(file => converters.Contains($"diff.{file[2]}.textconv")).Select(file => file[0])];
    }

    private Dictionary<string, DecodedText> ReadPatch()
    {
        var nextFile = "\ndiff --git "u8;
        Dictionary<string, DecodedText> hunks = [];
        for (var rest = (answer.Bytes("patch") ?? default).Span; !rest.IsEmpty;)
        {
            var length = rest.IndexOf(nextFile) + 1;
            if (length == 0 && answer.Has("cut"))
                break;
            var file = length == 0 ? rest : rest[..length];
            rest = rest[file.Length..];
            if (file.IndexOf("\n@@ "u8) is not (> 0 and var firstHunk))
                continue;

            // A file that has become a link, or the reverse, comes twice: deleted, and added.
            var name = NameIn(file[(nextFile.Length - 1)..file.IndexOf((byte)'\n')]);
            var diff = TextDecoding.DecodeUnmarked(file[(firstHunk + 1)..]);
            hunks[name] = diff with { Text = hunks.GetValueOrDefault(name)?.Text + WithPlainHeaders(diff.Text) };
        }

        return hunks;
    }
}
