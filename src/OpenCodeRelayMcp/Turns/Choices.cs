using OpenCode.Client;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>The agent, model and command that a caller named. OpenCode would store an unknown one and fail from then on.</summary>
internal sealed record Choices(AgentEntry? Agent, ModelRef? Model, string? Command)
{
    public static async Task<Choices> CheckAsync(Tether tether, string? agent, string? model, string? command, IEnumerable<string> builtInCommands)
    {
        if (agent is null && model is null && command is null)
            return new(null, null, null);
        var catalog = await tether.RetryAsync(instance => instance.AskAsync(client => client.GetCatalogAsync(tether.Token), tether.Token));
        var modelName = Pick("model", model, catalog.Models.Select(known => known.ToString()));
        var agentName = Pick("agent", agent, catalog.Agents.Select(known => known.Name));
        return new(
            catalog.Agents.FirstOrDefault(known => known.Name == agentName),
            catalog.Models.FirstOrDefault(known => known.ToString() == modelName),
            Pick("command", command, catalog.Commands.Select(known => known.Name).Concat(builtInCommands)));

        string? Pick(string what, string? wanted, IEnumerable<string> known) => wanted is null ? null
            : known.FirstOrDefault(name => name == wanted) ?? known.FirstOrDefault(name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new CallException($"{tether.Instance.Name} has no {what} {Words.Quote(wanted.OneLine())}. Nearest: {Suggestions.Nearest(wanted, known)}. "
                + $"{Words.Call("instances", ("instance", tether.Instance.Name))} lists them.");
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
