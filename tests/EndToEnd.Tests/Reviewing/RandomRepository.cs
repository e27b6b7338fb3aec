using System.Text;
using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Reviewing;

/// <summary>A repository with a random past and present. What it holds is read from the disk, never from git.</summary>
internal sealed class RandomRepository(Away away, int seed)
{
    public const string Submodule = "third party/lib";

    private static readonly string[] Folders = ["", "", "src/", "a dir/ü/", "-d/"];
    private static readonly string[] Names =
        ["plain.txt", "with space", "q\"uote", "back\\slash", "日本語.md", "tab\there", "line\nbreak", "-dash", ":colon", "*", "[a]", "$(x)", "a b/b", "trailing ", ".env"];

    private static readonly string[] Lines = ["", "text", "\tindented", "diff --git a b", "@@ -1 +1 @@", "-- x", "++ y", "\\ No newline at end of file", "é😀", "trailing  "];
    private static readonly string[] Settings =
    [
        "color.ui always", "color.diff always", "core.autocrlf true", "core.autocrlf input", "core.quotePath true", "core.fileMode false", "core.splitIndex true",
        "core.untrackedCache true", "core.abbrev 4", "core.bigFileThreshold 1", "diff.noprefix true", "diff.mnemonicPrefix true", "diff.renames copies",
        "diff.context 0", "diff.interHunkContext 9", "diff.algorithm histogram", "diff.suppressBlankEmpty true", "diff.external false", "diff.relative true",
        "diff.submodule diff", "diff.ignoreSubmodules all", "diff.autoRefreshIndex false", "status.showUntrackedFiles no", "index.version 4", "log.showSignature true",
        "feature.manyFiles true", "core.fsmonitor false", "diff.indentHeuristic false", "core.whitespace cr-at-eol",
    ];

    private readonly Random _random = new(seed);
    private string _folder = away.Machine.PathOf(Workshops.Bench);
    private int _written;

    public List<string> Chosen { get; } = [];

    public bool IsWorktree { get; private set; }

    public bool HasMovedSubmodule { get; private set; }

    public Dictionary<string, Entry> Base { get; private set; }

    public Dictionary<string, Entry> Files => Walk(_folder).ToDictionary(file => Path.GetRelativePath(_folder, file.FullName), Read);

    public void Build()
    {
        Chosen.AddRange(Settings.Where(_ => _random.Next(5) == 0).DistinctBy(setting => setting.Split(' ')[0]));
        var configure = string.Concat(Chosen.Select(setting => $"git config {setting} && ")) + "git config core.safecrlf false";
        var hasSubmodule = _random.Next(3) == 0;
        var addSubmodule = $"git clone -q . ../../beside/lib && git local submodule -q add \"$PWD/../../beside/lib\" '{Submodule}' && (cd '{Submodule}' && {configure})";
        Workshops.Refill(away, $"echo '*.log' >.gitignore && {configure} && {(hasSubmodule ? addSubmodule : "true")}");
        for (var count = 0; count < 6; count++)
            Add(_folder);
        Git("git add -A && git commit -qm Base");
        Base = Files;
        if (_random.Next(2) == 0)
            ForkWorktree(hasSubmodule ? $"git local submodule -q update --init && (cd '{Submodule}' && {configure})" : "true");

        Edit(_folder);
        Git("git add -A");
        Edit(_folder);
        if (!hasSubmodule)
            return;
        Edit(Path.Join(_folder, Submodule));
        HasMovedSubmodule = _random.Next(2) == 0;
        Git(HasMovedSubmodule ? $"cd '{Submodule}' && git add -A && git commit -q --allow-empty -m Moved" : "true");
        Add(Path.Join(_folder, Submodule));
    }

    private static IEnumerable<FileInfo> Walk(string folder) => Directory.GetFiles(folder).Order(StringComparer.Ordinal).Select(path => new FileInfo(path))
        .Where(file => file.Name != ".git" && file.Extension != ".log")
        .Concat(Directory.GetDirectories(folder).Order(StringComparer.Ordinal).Where(path => Path.GetFileName(path) != ".git").SelectMany(Walk));

    /// <summary>As git stores it.</summary>
    private Entry Read(FileInfo file)
    {
        var text = file.LinkTarget ?? File.ReadAllText(file.FullName);
        var isNormalised = Chosen.Exists(setting => setting.StartsWith("core.autocrlf", StringComparison.Ordinal));
        var isProgram = file.LinkTarget is null && file.UnixFileMode.HasFlag(UnixFileMode.UserExecute) && !Chosen.Contains("core.fileMode false");
        return new(isNormalised ? text.Replace("\r\n", "\n", StringComparison.Ordinal) : text, isProgram);
    }

    private void ForkWorktree(string addSubmodule)
    {
        IsWorktree = true;
        var (checkout, later) = (_folder, "echo later >later-$(git rev-list --count HEAD) && git add -A && git commit -qm Later");
        Git($"git worktree add -q {Pick("--detach", "-b topic")} ../../beside/fork && cd ../../beside/fork && {addSubmodule}");
        _folder = Path.GetFullPath("../../beside/fork", checkout);
        Edit(_folder);
        Git($"git add -A && git commit -q --allow-empty -m Own && cd '{checkout}' && {later}");
        if (Pick("", "git merge -q --no-edit main", "git rebase -q main") is not "" and var update)
        {
            Git(update);
            Base["later-2"] = new("later\n", IsProgram: false);
        }

        Git($"cd '{checkout}' && {later} && {Pick("true", "git switch -qc older HEAD~3")}");
    }

    private void Edit(string folder)
    {
        for (var count = _random.Next(5); count > 0; count--)
        {
            var own = Walk(folder).Where(file => file.LinkTarget is null && file.Name is not (".gitignore" or ".gitmodules") && !file.Name.StartsWith("later", StringComparison.Ordinal));
            var files = own.Select(file => file.FullName).Where(path => !Path.GetRelativePath(folder, path).StartsWith(Submodule, StringComparison.Ordinal)).ToArray();
            var file = files.Length == 0 ? null : Pick(files);
            switch (file is null ? 0 : _random.Next(8))
            {
                case 0 or 1: Add(folder); break;
                case 2: File.Delete(file); break;
                case 3: File.Move(file, NewPath(folder)); break;
                case 4: new FileInfo(file).UnixFileMode ^= UnixFileMode.UserExecute; break;
                case 5: File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddDays(-1)); break;
                default: Rewrite(file); break;
            }
        }
    }

    private void Rewrite(string file)
    {
        var text = File.ReadAllText(file);
        var lineEnd = text.Contains('\r', StringComparison.Ordinal) ? "\r\n" : "\n";
        var lines = text.Split(lineEnd).Where(_ => _random.Next(8) > 0).ToList();
        lines.Insert(_random.Next(lines.Count + 1), $"new {_written++}");
        File.WriteAllText(file, string.Join(lineEnd, lines));
    }

    private void Add(string folder)
    {
        var (path, lineEnd) = (NewPath(folder), Pick("\n", "\n", "\r\n"));
        var text = string.Join(lineEnd, Enumerable.Range(0, _random.Next(30)).Select(_ => Pick(Lines)).Append($"file {_written++}"));
        if (_random.Next(10) == 0)
            File.CreateSymbolicLink(path, "nowhere");
        else
            File.WriteAllBytes(path, Encoding.UTF8.GetBytes(Pick(text, text + lineEnd, text + lineEnd, "", $"\0binary {_written}")));
        if (File.Exists(Path.Join(folder, ".gitignore")))
            File.WriteAllText(Path.Join(folder, "ignored.log"), text);
    }

    private string NewPath(string folder)
    {
        var path = Path.Join(folder, Pick(Folders), Pick(Names));
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        return Path.Exists(path) || new FileInfo(path).LinkTarget is not null ? $"{path}.{_written++}" : path;
    }

    private string Pick(params string[] choices) => choices[_random.Next(choices.Length)];

    private void Git(string script) => away.Machine.Run(Workshops.Bench, $"cd '{_folder}' && {script}");

    internal sealed record Entry(string Text, bool IsProgram);
}
