using System.Text;
using OpenCodeRelayMcp.Connections;

namespace OpenCodeRelayMcp.Shell;

/// <summary>Prints a reply as it arrives, and makes sure that all of it is printed in the end.</summary>
internal sealed class ReplyPrinter(TextWriter output, TextWriter status, bool streamsText) : IProgressSink
{
    private readonly StringBuilder _printed = new();
    private bool _heldCarriageReturn;

    private bool IsInMidLine => _printed is [.., not '\n'];

    public void Text(string piece)
    {
        if (streamsText)
            Print(piece);
    }

    public void Status(string line)
    {
        // On a terminal both streams share the screen, and a status must not land in the middle of the reply's line.
        var lineBreak = IsInMidLine && !Console.IsOutputRedirected ? "\n" : "";
        status.WriteLine($"{lineBreak}[{line}]".Visible());
    }

    public void Finish(string reply, string summary)
    {
        var printed = _printed.ToString();
        if (reply.StartsWith(printed, StringComparison.Ordinal))
        {
            Print(reply[printed.Length..]);
        }
        else if (!WithoutWhiteSpace(reply).SequenceEqual(WithoutWhiteSpace(printed)))
        {
            Print("\n\n");
            Status("what was streamed is not what OpenCode stored; the stored reply follows, whole");
            Print(reply);
        }

        if (IsInMidLine)
            Print("\n");
        status.WriteLine(summary.Visible());
    }

    // OpenCode trims the text that it stores.
    private static IEnumerable<char> WithoutWhiteSpace(string text) => text.Where(letter => !char.IsWhiteSpace(letter));

    private void Print(string piece)
    {
        _printed.Append(piece);

        // A line break of two characters may be split between pieces.
        var text = _heldCarriageReturn ? "\r" + piece : piece;
        _heldCarriageReturn = text.EndsWith('\r');
        output.Write((_heldCarriageReturn ? text[..^1] : text).Visible());
    }
}
