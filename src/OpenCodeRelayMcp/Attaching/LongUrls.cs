using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using OpenCode.Client;
using OpenCode.Client.Http;

namespace OpenCodeRelayMcp.Attaching;

/// <summary>
/// Keeps the bulk of each <c>data:</c> URL on its way from standard input to its call, which gets the start and a ticket. The MCP
/// SDK would copy it a dozen times, into pools that it does not give back.
/// </summary>
internal sealed partial class LongUrls
{
    /// <summary>Fits the largest file from a client that escapes Base64's plus signs and slashes.</summary>
    private const int MostBytes = 3 * AttachedFile.MostBytes;

    /// <summary>The bound is for requests that never become a call.</summary>
    private readonly RecentMap<string, Rest> _byTicket = new(16);

    public IOverflow Open()
    {
        var rest = new Rest($" [ticket {Guid.NewGuid():N}]");
        _byTicket.Set(rest.Note, rest);
        return rest;
    }

    /// <summary>Lets go of those that a call was given and did not take.</summary>
    public void Discard(string arguments)
    {
        foreach (Match ticket in Ticket().Matches(arguments))
            _byTicket.Remove(ticket.Value);
    }

    /// <returns>The whole of the text, in UTF-8.</returns>
    /// <exception cref="CallException">It was too long to keep.</exception>
    public Memory<byte> Take(string text)
    {
        if (Ticket().Match(text) is not { Success: true } ticket || !_byTicket.TryGet(ticket.Value, out var rest))
            return Encoding.UTF8.GetBytes(text);
        _byTicket.Remove(ticket.Value);
        return rest.After(Encoding.UTF8.GetBytes(text[..ticket.Index]));
    }

    [GeneratedRegex(@" \[ticket [0-9a-f]{32}\]")]
    private static partial Regex Ticket();

    private sealed class Rest(string note) : IOverflow
    {
        private readonly List<byte> _quoted = [(byte)'"'];

        public string Note => note;

        public void Write(ReadOnlySpan<byte> escaped)
        {
            if (_quoted.Count <= MostBytes)
                _quoted.AddRange(escaped);
        }

        public Memory<byte> After(byte[] start)
        {
            if (_quoted.Count > MostBytes)
                throw AttachedFile.TooLarge();
            _quoted.Add((byte)'"');
            var whole = new byte[start.Length + _quoted.Count];
            start.CopyTo(whole, 0);
            try
            {
                var reader = new Utf8JsonReader(CollectionsMarshal.AsSpan(_quoted));
                reader.Read();
                return whole.AsMemory(0, start.Length + reader.CopyString(whole.AsSpan(start.Length)));
            }
            catch (Exception failure) when (failure is JsonException or InvalidOperationException)
            {
                throw new CallException("Its data: URL is not valid JSON text. Send it as plain Base64.");
            }
        }
    }
}
