using OpenCode.Client;
using OpenCode.Client.Terminals;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Reviewing;

/// <summary>Has git find what has changed under one path, and withholds the diffs that must not, or need not, be shown.</summary>
internal sealed class ChangeReader(ReviewedFolder folder, ProjectPath path)
{
    /// <summary>Nearly every change fits in this, and where one does not, most of it is usually files that nobody reads.</summary>
    private const int FirstBytes = 1_000_000;

    private const int MostBytes = 16_000_000;
    private const int MostFilesNamed = 500;
    private const int MostLinesNamed = 200_000;
    private const string AskByPath = "give its path to see it";

    private static readonly Script Comparing = new(typeof(ChangeReader).Assembly, "git.sh", "origin.sh", "review.sh", "changes.sh");

    public async Task<Changes> ReadAsync()
    {
        var (answer, closed) = await CompareAsync(FirstBytes, [path.Relative]);
        var repositories = RepositoriesIn(answer);
        var passedOver = repositories.SelectMany(repository => repository.PassedOver).Where(file => Touches(file.Change.Path));
        var files = repositories.SelectMany(repository => repository.Files()).Concat(passedOver).Select(file => WithholdByName(file, closed)).ToList();
        files = WithholdByContent(await AddCrowdedOutAsync(files));

        // A mistyped path must not pass for one in which nothing has changed.
        if (files.Count == 0 && path != ProjectPath.Top)
            PathWalk.RequireArrived(await PathWalk.RunAsync(folder, path, mostBytes: 0), path);
        return new(
            answer.Text("branch"),
            answer.Text("commit"),
            ForkedFrom: answer.Text("origin") ?? answer.Text("fork"),
            [.. files.OrderBy(file => file.IsGenerated).ThenBy(file => file.Change.Path, StringComparer.Ordinal)],
            [.. RemarksOn(answer, repositories)]);
    }

    private static List<RepositoryChanges> RepositoriesIn(ScriptAnswer answer) =>
        [.. answer.Each("repository").Select(repository => new RepositoryChanges(repository, answer.Text("prefix") ?? ""))];

    private static IEnumerable<string> RemarksOn(ScriptAnswer answer, List<RepositoryChanges> repositories)
    {
        if (repositories.SelectMany(repository => repository.PutBack).ToList() is { Count: > 0 } putBack)
            yield return $"Uncommitted edits cancel out what was committed to {Words.List(putBack)}.";
        if (answer.Has("merged"))
            yield return $"It has no commit that {answer.Text("origin")?.OneLine(120)}, or a remote's copy of that, lacks.";
        if (answer.Warnings.Length > 0)
            yield return $"Git said: {answer.Warnings.OneLine(400)}";
    }

    /// <summary>A renamed file's text is judged under both of its names, and closes both.</summary>
    private static List<ChangedFile> WithholdByContent(List<ChangedFile> files)
    {
        Dictionary<string, string> secrets = [];
        foreach (var file in files)
        {
            string[] names = [file.Change.Path, file.OtherName ?? file.Change.Path];
            if (names.Distinct().Select(name => Secrets.HeldBy(name, file.Change.Hunks)).FirstOrDefault(held => held is not null) is { } secret)
                secrets[names[0]] = secrets[names[1]] = secret;
        }

        return files.ConvertAll(file => secrets.TryGetValue(file.Change.Path, out var secret) ? file.Close(secret) : file);
    }

    private async Task<Review> CompareAsync(int mostBytes, IEnumerable<string> paths)
    {
        var review = await folder.RunAsync(Comparing, [$"{mostBytes}", .. paths.Select(relative => Path.Join(".", relative))]);
        if (!review.Answer.Has("no-repository"))
            return review;
        throw new CallException(
            $"{folder.Directory.OneLine()} is not in a git repository, so there is nothing to compare its files with. Read them with path.");
    }

    private bool Touches(string other) => !other.IsWithin("..") && (path.Holds(other) || path.Relative.IsWithin(other));

    private ChangedFile WithholdByName(ChangedFile file, ClosedFiles closed)
    {
        if (closed.KindOf(file.Change.Path) is { } kind)
            return file.Close(kind);
        if (file.OtherName is { } other && closed.KindOf(other) is { } otherKind)
            return file.Close($"renamed {(file.Change.Status == "deleted" ? "to" : "from")} {otherKind}");

        // What the caller has named is wanted, so only the rest of the path counts.
        var isGenerated = path.Holds(file.Change.Path) && GeneratedFiles.Includes(file.Change.Path[path.Relative.Length..]);
        return isGenerated && file.Change.WhyNoHunks is null ? file.WithoutHunks($"generated; {AskByPath}") with { IsGenerated = true } : file;
    }

    /// <summary>Asks again by name for the diffs that are wanted and did not fit, the shortest first.</summary>
    private async Task<List<ChangedFile>> AddCrowdedOutAsync(List<ChangedFile> files)
    {
        var lines = 0L;
        var named = files.Where(file => file.WasCrowdedOut).Select(file => file.Change)
            .OrderBy(change => change.Added + change.Removed)
            .TakeWhile((change, index) => index < MostFilesNamed && ((lines += change.Added + change.Removed) <= MostLinesNamed || index == 0))
            .Select(change => change.Path)
            .ToList();
        if (named.Count == 0)
            return files;

        var (answer, _) = await CompareAsync(MostBytes, named);
        var again = RepositoriesIn(answer).SelectMany(repository => repository.Files()).ToLookup(file => file.Change.Path);
        return files.ConvertAll(file => file.WasCrowdedOut ? again[file.Change.Path].FirstOrDefault(found => !found.WasCrowdedOut) ?? TooLong(file) : file);
    }

    private ChangedFile TooLong(ChangedFile file) =>
        file.WithoutHunks(file.Change.Path == path.Relative ? $"it is longer than {Words.Bytes(MostBytes)}" : $"too much has changed; {AskByPath}");
}
