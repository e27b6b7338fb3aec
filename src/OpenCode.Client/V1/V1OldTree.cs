using System.Buffers.Text;
using System.Text;
using System.Text.RegularExpressions;
using OpenCode.Client.Diffs;
using OpenCode.Client.Http;

namespace OpenCode.Client.V1;

/// <summary>For OpenCode 1.2, which serves a file only whole, as trimmed text in JSON, and diffs one file at a time.</summary>
internal sealed partial class V1OldTree(FolderLink link, string folder, string version) : IWorkingTree
{
    private const int LargestReply = 16 * Limits.Megabyte;

    public string? HowTextIsAltered =>
        $"OpenCode {version} drops the white space at both ends of a file, and reads it as UTF-8, with \uFFFD for what is not.";

    public string? HowDiffsAreAltered =>
        $"OpenCode {version} makes its own diffs, which ignore indentation and the white space at both ends of a file. "
        + "It leaves out a new file that has a quote, a backslash or a control character in its name.";

    public bool DiffsFileByFile => true;

    private V1Folders Folders => new(link, version);

    public async Task<string?> FindHomeAsync(CancellationToken cancellation) => (await PathsAsync(link, cancellation)).Home;

    public Task<IReadOnlyList<FolderEntry>?> ListAsync(string path, CancellationToken cancellation) =>
        Folders.ListAsync(folder, path, cancellation);

    /// <summary>The only thing that this version resolves is the folder of a request, so the file is named as one.</summary>
    public async Task<bool> IsLinkAsync(string path, CancellationToken cancellation)
    {
        var asFolder = Path.Join(folder, path);
        var (top, resolved) = await Concurrently.Both(PathsAsync(link, cancellation), PathsAsync(link.In(asFolder), cancellation));
        if (resolved.Directory != Path.Join(top.Directory, path))
            return true;

        // That opened it. A submodule is listed as a changed file, and a turn may be running there.
        await Folders.ReleaseIfIdleAsync(asFolder, cancellation);
        return false;
    }

    public async Task<FileStart> ReadStartAsync(string path, int mostBytes, CancellationToken cancellation)
    {
        var file = await ReadAsync(path, cancellation);
        if (file.Type == "binary")
            return new(Bytes: null, Size: null, IsWhole: false);
        var isExact = file.Encoding == "base64" && Base64.IsValid(file.Content);
        var bytes = isExact ? Convert.FromBase64String(file.Content) : Encoding.UTF8.GetBytes(file.Content);
        return new(bytes.AsMemory(0, Math.Min(bytes.Length, mostBytes)), isExact ? bytes.Length : null, IsWhole: bytes.Length <= mostBytes);
    }

    public async Task<IReadOnlyList<FileChange>?> ListUncommittedAsync(CancellationToken cancellation)
    {
        var (project, listed) = await Concurrently.Both(
            link.GetAsync(V1Routes.Project, cancellation), link.GetAsync(V1Routes.FileStatus, cancellation));
        if (project.Vcs is null)
            return null;

        // A deleted file is listed twice: as modified, with its count of lines, and as deleted.
        var byPath = listed.SelectMany(ToChanges).GroupBy(change => change.Path);
        return [.. byPath.Select(entries => entries.First() with { Status = entries.Last().Status })];
    }

    public Task<ChangesSinceFork?> ListSinceForkAsync(string origin, CancellationToken cancellation) =>
        Task.FromResult<ChangesSinceFork?>(null);

    public async Task<FileChange> AddHunksAsync(FileChange change, CancellationToken cancellation)
    {
        if (change.Status == "deleted")
            return change with { WhyNoHunks = $"OpenCode {version} gives none of a deleted file" };
        var file = await ReadAsync(change.Path, cancellation);
        if (file.Type == "binary" || file.Encoding is not null || file.Content.Contains('\0', StringComparison.Ordinal))
            return change with { Added = 0, Removed = 0 };

        // A new file that has been staged is listed as modified.
        var isNew = change.Status == "added" || file.Diff?.Contains("\n@@ -0,0 ", StringComparison.Ordinal) == true;
        if (isNew)
        {
            var text = file.Content.Length == 0 ? "" : file.Content + "\n";
            return new(change.Path, "added", text.AsSpan().Count('\n'), Removed: 0, UnifiedDiff.FromTexts("", text));
        }

        // Trimming has made every file seem to lack its last line break.
        var hunks = UnifiedDiff.FromPatch(MissingLineBreak().Replace(file.Diff ?? "", ""));
        return change with { Hunks = hunks, WhyNoHunks = hunks.Length == 0 ? "only white space or its mode has changed" : null };
    }

    private static Task<PathWire> PathsAsync(FolderLink about, CancellationToken cancellation) =>
        about.GetAsync(V1Routes.Paths, [null], cancellation);

    /// <summary>A renamed file is listed as git prints it: <c>old =&gt; new</c>, or <c>src/{old =&gt; new}/file</c>.</summary>
    private static IEnumerable<FileChange> ToChanges(FileStatusWire file)
    {
        var renamed = Renamed().Match(file.Path);
        if (file.Status != "modified" || !renamed.Success)
            return [new(V1Mapping.Unquoted(file.Path), file.Status, (int)file.Added, (int)file.Removed, "")];
        return [new(PathWith("old"), "deleted", 0, 0, ""), new(PathWith("new"), "added", 0, 0, "")];

        string PathWith(string side) =>
            V1Mapping.Unquoted(renamed.Result($"${{start}}${{{side}}}${{end}}")).Replace("//", "/", StringComparison.Ordinal);
    }

    [GeneratedRegex(@"^(?<start>.*)\{(?<old>.*) => (?<new>.*)\}(?<end>.*)$|^(?<old>.*) => (?<new>.*)$")]
    private static partial Regex Renamed();

    [GeneratedRegex(@"^\\ No newline.*$", RegexOptions.Multiline)]
    private static partial Regex MissingLineBreak();

    private async Task<FileContentWire> ReadAsync(string path, CancellationToken cancellation)
    {
        using var exchange = await link.OpenAsync(V1Routes.ReviewedFile, [path], null, cancellation).UnlessRejected();
        if (exchange is { Length: null or <= LargestReply })
            return await exchange.ReadAsync(V1Routes.ReviewedFile.TypedReply);
        var trouble = exchange?.Length is { } length
            ? $"its {length / Limits.Megabyte} MB for this one are over the limit of {LargestReply / Limits.Megabyte} MB"
            : "failed on this one, as it does on a huge file";
        throw new OpenCodeException(
            Fault.TooLarge, $"OpenCode {version} serves a file only whole, and {trouble}. Have the agent show the part that you need");
    }
}
