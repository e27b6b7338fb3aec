using System.Text.Json.Nodes;
using OpenCodeRelayMcp.Tools.Arguments;

namespace OpenCodeRelayMcp.Tools.Cards;

/// <summary>Makes the fields of <c>--json</c> fit for the card. <c>Card/data.js</c> describes what comes of it.</summary>
internal static class CardData
{
    /// <summary>In characters. Each can take six bytes in JSON, and a page must never be abridged.</summary>
    public const int PageOfFile = 25_000;

    private const int MostBytes = 190_000;

    public static JsonObject Of(JsonObject data, ToolArguments arguments, Proofs? proofs, DateTimeOffset now)
    {
        // Some hosts show a model the _meta of its own calls, so those carry no proof.
        var given = arguments.Has(CardArguments.Card) ? proofs : null;
        for (var room = MostBytes; ; room /= 2)
        {
            var copy = new Abridger(room, given, arguments.Text(CardArguments.Seen)).Copy(data);
            copy["at"] = now;

            // The default escaping leaves only ASCII.
            if (copy.ToJsonString().Length <= MostBytes || room == 0)
                return copy;
        }
    }
}
