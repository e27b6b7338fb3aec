using System.Text.Json;
using OpenCode.Client.Http;
using OpenCode.Client.Terminals;

namespace OpenCode.Client.V1;

/// <summary>Which models there are, and which of them a prompt or a command would run with.</summary>
internal sealed class V1Catalog(FolderLink link, Traits traits)
{
    private static readonly Script ReadingRecentModels = new(typeof(V1Catalog).Assembly, "recent-models.sh");

    public async Task<IReadOnlyList<ModelEntry>> ListModelsAsync(CancellationToken cancellation) =>
        ToEntries(await link.GetAsync(V1Routes.Providers, cancellation));

    /// <summary>No route names it, so this chooses as OpenCode does: the configured one, the TUI's latest, or the first provider's best.</summary>
    public async Task<ModelRef?> FindDefaultModelAsync(CancellationToken cancellation)
    {
        var (config, providers, paths) = await Concurrently.All(
            link.GetAsync(V1Routes.Config, cancellation),
            link.GetAsync(V1Routes.Providers, cancellation),
            link.GetAsync(V1Routes.Paths, [null], cancellation));
        if (ToModel(config.Model) is { } configured)
            return configured;

        var known = ToEntries(providers).ConvertAll(model => model.Name);
        if ((await ReadRecentModelsAsync(paths, cancellation)).FirstOrDefault(known.Contains) is { } recent)
            return recent;
        var first = providers.Providers.Find(provider => config.Provider is not { Count: > 0 } named || named.ContainsKey(provider.Id));
        return first is not null && providers.Default?.GetValueOrDefault(first.Id) is { } best ? new(first.Id, best) : null;
    }

    public async Task<CommandSetup> GetCommandSetupAsync(string name, CancellationToken cancellation)
    {
        var (commands, agents) = await Concurrently.Both(link.GetAsync(V1Routes.Commands, cancellation), link.GetAsync(V1Routes.Agents, cancellation));
        var command = commands.Find(known => known.Name == name);
        var namesSubagent = agents.Exists(agent => agent.Name == command?.Agent && agent.Mode == "subagent");
        return new(new(command?.Agent, ToModel(command?.Model)), DropsFiles: command?.Subtask ?? namesSubagent);
    }

    private static ModelRef? ToModel(string? name) => name?.Split('/', 2) is [var provider, var id] ? new(provider, id) : null;

    private List<ModelEntry> ToEntries(ProvidersWire listed) =>
        [.. listed.Providers.SelectMany(provider => provider.Models.Select(model => ToEntry(new(provider.Id, model.Key), model.Value)))];

    private ModelEntry ToEntry(ModelRef name, ProviderModelWire model)
    {
        var isPdfLost = traits.FailsOnPdfForCompatibleProvider && model.Api?.Npm == "@ai-sdk/openai-compatible";
        return new(name, TakesPictures: model.Capabilities?.Input?.Image == true, TakesPdfs: model.Capabilities?.Input?.Pdf == true && !isPdfLost);
    }

    private async Task<IEnumerable<ModelRef>> ReadRecentModelsAsync(PathWire paths, CancellationToken cancellation)
    {
        var answer = await new V1Terminals(link).RunAsync(ReadingRecentModels, "/", [$"{paths.State}/model.json"], cancellation);
        try
        {
            var saved = JsonSerializer.Deserialize(answer.Text("saved") ?? "{}", V1Json.Default.RecentModelsWire);
            return (saved?.Recent ?? []).Select(model => new ModelRef(model.ProviderID, model.ModelID));
        }
        catch (JsonException)
        {
            // OpenCode passes over a damaged file too.
            return [];
        }
    }
}
