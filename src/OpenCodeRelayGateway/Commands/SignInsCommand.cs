using System.Text.Json.Nodes;
using OpenCodeRelayGateway.Storage;

namespace OpenCodeRelayGateway.Commands;

internal static class SignInsCommand
{
    public static void Run(RelayStateFolder state, bool asJson)
    {
        var signIns = new LedgerFile(state).Read().SignIns.FindAll(signIn => !signIn.HasLapsed(DateTime.UtcNow));
        if (asJson)
            StandardStreams.Output.WriteLine(new JsonArray([.. signIns.Select(ToJson)]).ToJsonString());
        else if (signIns.Count == 0)
            StandardStreams.Output.WriteLine($"Nobody is signed in, according to {state.Path}. For a code, run: {Product.Name} pair".Visible());
        else
            PrintTable([["id", "made (UTC)", "last used (UTC)", "for", "returned to", "client"], .. signIns.Select(ToRow)]);
    }

    private static JsonNode ToJson(SignIn signIn) => new JsonObject
    {
        ["id"] = signIn.Id,
        ["client"] = signIn.Holder.Name,
        ["returnsTo"] = signIn.Holder.ReturnsTo,
        ["url"] = signIn.Holder.Url,
        ["createdAt"] = signIn.CreatedAt,
        ["lastUsedAt"] = signIn.LastUsedAt,
    };

    // The client chose its name, so that comes last, where it can pass for no other column.
    private static string[] ToRow(SignIn signIn) =>
        [signIn.Id, $"{signIn.CreatedAt:yyyy-MM-dd HH:mm}", $"{signIn.LastUsedAt:yyyy-MM-dd HH:mm}", signIn.Holder.Url, signIn.Holder.ReturnsTo, signIn.Holder.Name];

    private static void PrintTable(List<string[]> rows)
    {
        foreach (var row in rows)
        {
            var cells = row.Select((cell, column) => cell.PadRight(rows.Max(other => other[column].Length)));
            StandardStreams.Output.WriteLine(string.Join("  ", cells).TrimEnd().OneLine(int.MaxValue));
        }
    }
}
