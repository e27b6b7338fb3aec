using OpenCode.Client;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>The agent, model and command that a caller named. OpenCode would store an unknown one and fail from then on.</summary>
internal sealed record Choices(AgentEntry? Agent, ModelRef? Model, string? Command)
{
    public static Task<Choices> CheckAsync(Tether tether, PromptOrder order) => CheckAsync(tether, order.Agent, order.Model, order.Command, whose: "");

    /// <summary>What a session with no history starts with: the launch's agent and model, unless these choices name others.</summary>
    public async Task<Selection> OverLaunchAsync(Tether tether)
    {
        var endpoint = tether.Instance.Endpoint;
        var launchAgent = Agent is null ? endpoint.LaunchAgent : null;
        var takesAgentsModel = Agent?.Model is not null && Agent.Name != endpoint.LaunchAgent;
        var launchModel = Model is null && !takesAgentsModel ? endpoint.LaunchModel : null;
        var launch = await CheckAsync(tether, launchAgent, launchModel, command: null, whose: ", which its launcher was started with");
        return new((Agent ?? launch.Agent)?.Name, Model ?? launch.Model);
    }

    /// <summary>What the session has used so far.</summary>
    /// <param name="recent">Oldest first.</param>
    public static Selection Kept(Session session, IReadOnlyList<Message> recent) => Witness(recent)?.Selection ?? session.Selection;

    /// <summary>The newest message that shows what the session has used, if any does.</summary>
    /// <param name="recent">Oldest first.</param>
    public static Message? Witness(IReadOnlyList<Message> recent)
    {
        // OpenCode runs the step after a plugin's notice under the notice's agent, which nobody chose.
        var notices = recent.Where(message => message.Kind == MessageKind.Notice).Select(message => message.Id).ToHashSet<string?>();
        return recent.LastOrDefault(message => message.Selection.Agent is not null && !notices.Contains(message.PromptId));
    }

    public Selection Over(Selection kept) => new(Agent?.Name ?? kept.Agent, ModelOver(kept));

    private static async Task<Choices> CheckAsync(Tether tether, string? agent, string? model, string? command, string whose)
    {
        if (agent is null && model is null && command is null)
            return new(null, null, null);
        var catalog = await tether.RetryAsync(instance => instance.AskAsync(client => client.GetCatalogAsync(command is not null, tether.Token), tether.Token));
        var modelName = Pick("model", model, catalog.Models.Select(known => known.ToString()));
        var agentName = Pick("agent", agent, catalog.Agents.Select(known => known.Name));
        return new(
            catalog.Agents.FirstOrDefault(known => known.Name == agentName),
            catalog.Models.FirstOrDefault(known => known.ToString() == modelName),
            Pick("command", command, catalog.Commands.Select(known => known.Name).Concat(BuiltInCommands.All)));

        string? Pick(string what, string? wanted, IEnumerable<string> known)
        {
            if (wanted is null)
                return null;
            var name = tether.Instance.Name;
            return known.FirstOrDefault(candidate => candidate == wanted)
                ?? known.FirstOrDefault(candidate => candidate.Equals(wanted, StringComparison.OrdinalIgnoreCase))
                ?? throw new CallException(
                    $"{name} has no {what} {Words.Quote(wanted.OneLine())}{whose}. Nearest: {Suggestions.Nearest(wanted, known)}. "
                    + $"{Words.Call("instances", ("instance", name))} lists them.");
        }
    }

    private ModelRef? ModelOver(Selection kept)
    {
        // Naming the model that is in use keeps its variant.
        if (Model is not null)
            return Model.ToString() == kept.Model?.ToString() ? kept.Model : Model;

        // Where no model is kept, OpenCode takes the agent's own by itself.
        var switchesAgent = Agent is not null && Agent.Name != kept.Agent;
        return switchesAgent && kept.Model is not null ? Agent?.Model ?? kept.Model : kept.Model;
    }
}
