using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What one instance has to offer.</summary>
internal static class DetailText
{
    private const int TypicalModelName = 45;

    public static string Of(Instance instance, Workload workload, IReadOnlyList<Session> sessions, Catalog catalog, int maxChars)
    {
        var rest = Lines.Join(
        [
            sessions.Count > 0 ? "Recent sessions:" : null,
            .. sessions.Select(session => $"  {Lines.Dotted(Lines.Titled(session), workload.Of(session.Id).State.Name(), Lines.Ago(instance, session.Updated))}"),
            "Agents:",
            .. catalog.Agents.Select(Describe),
            $"Commands, besides {Words.List(BuiltInCommands.All)}:",
            .. catalog.Commands.Select(Describe),
        ]);

        // Some providers offer hundreds of models; a wrong name still brings the nearest ones.
        return Lines.Join(rest, $"Models: {Words.List(catalog.Models.Select(model => model.ToString()), Math.Clamp((maxChars - rest.Length) / TypicalModelName, 5, 200))}");
    }

    private static string Describe(CatalogEntry entry) => $"  {entry.Name.OneLine()}{(string.IsNullOrEmpty(entry.Description) ? "" : $": {entry.Description.OneLine(100)}")}";
}
