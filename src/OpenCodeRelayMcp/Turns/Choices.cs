using OpenCode.Client;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>The agent, model and command that a caller named. OpenCode would store an unknown one and fail from then on.</summary>
internal sealed record Choices(string? Agent, ModelRef? Model, string? Command)
{
    public static async Task<Choices> CheckAsync(Tether tether, string? agent, string? model, string? command, IEnumerable<string> builtInCommands)
    {
        if (agent is null && model is null && command is null)
            return new(null, null, null);
        var catalog = await tether.RetryAsync(instance => instance.AskAsync(client => client.GetCatalogAsync(tether.Token), tether.Token));
        var modelName = Pick("model", model, catalog.Models.Select(known => known.ToString()));
        return new(
            Pick("agent", agent, catalog.Agents.Select(known => known.Name)),
            catalog.Models.FirstOrDefault(known => known.ToString() == modelName),
            Pick("command", command, catalog.Commands.Select(known => known.Name).Concat(builtInCommands)));

        string? Pick(string what, string? wanted, IEnumerable<string> known) => wanted is null ? null
            : known.FirstOrDefault(name => name == wanted) ?? known.FirstOrDefault(name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new CallException($"{tether.Instance.Name} has no {what} {Words.Quote(wanted.OneLine())}. Nearest: {Suggestions.Nearest(wanted, known)}. "
                + $"{Words.Call("instances", ("instance", tether.Instance.Name))} lists them.");
    }

    /// <summary>What the session has used so far.</summary>
    /// <param name="recent">Oldest first.</param>
    public static Selection Kept(Session session, IReadOnlyList<Message> recent)
    {
        // A reply can be a subtask's, under that subagent's name, so a prompt is the better witness.
        var witness = recent.Where(message => message.Selection.Agent is not null && !(message.IsCompaction && message.Kind == MessageKind.Reply))
            .OrderBy(message => message.Kind != MessageKind.Reply).LastOrDefault()?.Selection;
        return new(session.Selection.Agent ?? witness?.Agent, session.Selection.Model ?? witness?.Model);
    }

    /// <summary>Naming the model that is in use keeps its variant.</summary>
    public Selection Over(Selection kept) => new(Agent ?? kept.Agent, Model is null || Model.ToString() == kept.Model?.ToString() ? kept.Model : Model);
}
