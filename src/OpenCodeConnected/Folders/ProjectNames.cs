using System.Text.Json;
using OpenCode.Client;
using OpenCodeConnected.State;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Folders;

/// <param name="Place">The project's path under its root, with the root.</param>
internal sealed record NamedProject(string Place, string Name)
{
    public DateTimeOffset? GoneSince { get; init; }
}

/// <summary>
/// Gives each project a name, and keeps to it across restarts. A name must never pass to another folder while a chat
/// may still be using it.
/// </summary>
internal sealed class ProjectNames(StateFolder state, string launcherName, IReadOnlyList<string> roots)
{
    private const int MostGone = 50;

    private static readonly TimeSpan GoneIsKeptFor = TimeSpan.FromDays(1);

    private readonly string _file = RegistryNames.Stem(launcherName) + ".projects";
    private List<NamedProject>? _named;

    /// <returns>The projects, those known longest first, and the ones that have lately gone.</returns>
    public (List<Project> Present, List<Project> Gone) Assign(IReadOnlyList<FoundProject> found, DateTimeOffset now)
    {
        var before = _named ?? Load();
        var present = found.DistinctBy(project => project.Place).ToDictionary(project => project.Place);
        var gone = before
            .Where(old => !present.ContainsKey(old.Place))
            .Select(old => old with { GoneSince = old.GoneSince ?? now })
            .Where(old => now - old.GoneSince < GoneIsKeptFor)
            .OrderByDescending(old => old.GoneSince)
            .Take(MostGone)
            .ToList();
        var kept = before.Where(old => present.ContainsKey(old.Place)).Select(old => old with { GoneSince = null }).ToList();

        var taken = kept.Concat(gone).Select(named => named.Name).ToHashSet();
        foreach (var project in found.ExceptBy(kept.Select(named => named.Place).ToList(), project => project.Place))
            kept.Add(new(project.Place, Candidates(project).First(taken.Add)));

        _named = [.. kept, .. gone];
        if (!_named.SequenceEqual(before))
            state.Write(_file, JsonSerializer.Serialize(_named, StateJson.Default.ListNamedProject));
        return (
            kept.ConvertAll(named => new Project(named.Name, present[named.Place].Directory) { IsEmpty = present[named.Place].IsEmpty }),
            gone.ConvertAll(named => new Project(named.Name, named.Place)));
    }

    private static IEnumerable<string> Candidates(FoundProject project)
    {
        var plain = Path.GetRelativePath(project.Root, project.Place).Replace('/', '-');
        var withRoot = $"{Path.GetFileName(project.Root)}-{plain}";
        yield return plain;
        yield return withRoot;
        for (var number = 2; ; number++)
            yield return $"{withRoot}-{number}";
    }

    private List<NamedProject> Load()
    {
        try
        {
            var saved = JsonSerializer.Deserialize(state.Read(_file) ?? "[]", StateJson.Default.ListNamedProject) ?? [];
            return [.. saved.Where(named => roots.Any(named.Place.IsWithin)).DistinctBy(named => named.Place)
                .DistinctBy(named => named.Name)];
        }
        catch (JsonException)
        {
            return [];
        }
    }
}
