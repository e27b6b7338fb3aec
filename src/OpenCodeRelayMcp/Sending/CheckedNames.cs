using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>
/// The agent, model and command that a caller named, as found in the instance's catalog. OpenCode would store an
/// unknown one in the session, and fail from then on.
/// </summary>
internal sealed record CheckedNames(AgentEntry? Agent, ModelRef? Model, string? Command)
{
    public static Task<CheckedNames> CheckAsync(InstanceConnection connection, PromptOrder order) =>
        CheckAsync(connection, order.Agent, order.Model, order.Command, origin: "");

    /// <summary>What a session with no history starts with: the launch's agent and model, unless others are named.</summary>
    public async Task<Selection> SelectForUnusedSessionAsync(InstanceConnection connection)
    {
        var endpoint = connection.Instance.Endpoint;
        var launchAgent = Agent is null ? endpoint.LaunchAgent : null;
        var takesAgentsModel = Agent?.Model is not null && Agent.Name != endpoint.LaunchAgent;
        var launchModel = Model is null && !takesAgentsModel ? endpoint.LaunchModel : null;
        var launch = await CheckAsync(
            connection, launchAgent, launchModel, command: null, origin: ", which its launcher was started with");
        return new((Agent ?? launch.Agent)?.Name, Model ?? launch.Model);
    }

    /// <summary>What a session goes on with: what it has used so far, unless others are named.</summary>
    public Selection SelectOver(Selection kept) => new(Agent?.Name ?? kept.Agent, SelectModelOver(kept));

    /// <param name="origin">Follows an unknown name in the refusal, to say where it came from.</param>
    private static async Task<CheckedNames> CheckAsync(
        InstanceConnection connection, string? agent, string? model, string? command, string origin)
    {
        if (agent is null && model is null && command is null)
            return new(null, null, null);
        var (catalog, commands) = await connection.RetryAsync(instance => instance.AskAsync(
            _ => Concurrently.Both(connection.Client.GetCatalogAsync(connection.Token), ListCommandsIfNamedAsync()), connection.Token));
        var modelName = Pick("model", model, catalog.Models.Select(known => known.ToString()));
        var agentName = Pick("agent", agent, catalog.Agents.Select(known => known.Name));
        return new(
            catalog.Agents.FirstOrDefault(known => known.Name == agentName),
            catalog.Models.FirstOrDefault(known => known.ToString() == modelName),
            Pick("command", command, commands.Select(known => known.Name).Concat(BuiltInCommands.All)));

        async Task<IReadOnlyList<CatalogEntry>> ListCommandsIfNamedAsync() =>
            command is null ? [] : await connection.Client.ListCommandsAsync(connection.Token);

        string? Pick(string what, string? wanted, IEnumerable<string> known)
        {
            if (wanted is null)
                return null;
            var found = known.FirstOrDefault(candidate => candidate == wanted)
                ?? known.FirstOrDefault(candidate => candidate.Equals(wanted, StringComparison.OrdinalIgnoreCase));
            return found ?? throw new UnknownNameException(
                connection.Instance,
                $"{connection.Instance.Name} has no {what} {SafeText.Quote(wanted.OneLine())}{origin}. "
                + $"Nearest: {Suggestions.Nearest(wanted, known)}.");
        }
    }

    private ModelRef? SelectModelOver(Selection kept)
    {
        // Naming the model that is in use keeps its variant.
        if (Model is not null)
            return Model.ToString() == kept.Model?.ToString() ? kept.Model : Model;

        // Where no model is kept, OpenCode takes the agent's own by itself.
        if (kept.Model is null)
            return null;
        if (Agent is not null && Agent.Name != kept.Agent)
            return Agent.Model ?? kept.Model;
        return kept.Model;
    }
}
