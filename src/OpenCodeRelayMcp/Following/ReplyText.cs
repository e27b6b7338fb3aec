using System.Text;
using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Following;

/// <summary>
/// Joins streamed and stored text into one reply, and passes each piece on once, in order. Deltas carry no
/// position, so a part that may have missed one stops streaming and is completed from its stored text.
/// </summary>
internal sealed class ReplyText(IProgressSink progress)
{
    private const string Separator = "\n\n";
    private const int MostStreamedChars = 32 * 1024 * 1024;

    private readonly Dictionary<string, Piece> _byId = [];
    private readonly HashSet<string> _ownMessages = [];
    private List<Piece> _pieces = [];
    private long _streamedChars;
    private bool _afterGap;
    private bool _hasPassedOnText;

    public static string Of(Turn turn) =>
        string.Join(Separator, turn.Answer.Select(reply => reply.Text).Where(text => text.Length > 0));

    /// <summary>The stored reply, with streamed text in place of what is not stored yet.</summary>
    public string WithUnstored()
    {
        // An unstored part that others have followed is an attempt that OpenCode gave up and began again.
        var own = _pieces.FindAll(piece => piece.IsText && _ownMessages.Contains(piece.MessageId));
        var texts = own.Select(piece => piece.Whole ?? (piece == own[^1] ? piece.Streamed.ToString() : ""));
        return string.Join(Separator, texts.Where(text => text.Length > 0));
    }

    public bool Owns(string messageId) => _ownMessages.Contains(messageId);

    public void Claim(string messageId) => _ownMessages.Add(messageId);

    public void Started(string messageId, string partId)
    {
        var piece = Find(messageId, partId);
        piece.IsText = piece.SawStart = true;
    }

    public void Delta(string messageId, string partId, string text)
    {
        var piece = Find(messageId, partId);
        _streamedChars += text.Length;
        piece.HasGap |= _streamedChars > MostStreamedChars;
        if (piece is { HasGap: false, Whole: null })
            piece.Streamed.Append(text);
    }

    public void Ended(string messageId, string partId, string text)
    {
        var piece = Find(messageId, partId);
        piece.IsText = true;
        piece.Whole = text;
    }

    public void EventsMayBeLost()
    {
        _afterGap = true;
        _pieces.ForEach(piece => piece.HasGap = true);
    }

    /// <summary>Takes the stored order and text, which outrank anything streamed.</summary>
    public void Merge(Turn turn)
    {
        List<Piece> stored = [];
        foreach (var reply in turn.Answer)
        {
            Claim(reply.Id);
            foreach (var part in reply.Parts.OfType<TextPart>())
            {
                var piece = Find(reply.Id, part.Id);
                piece.IsText = true;
                piece.IsOver = reply.Completed;
                if (part.Text.Length > 0)
                    piece.Whole = part.Text;
                stored.Add(piece);
            }
        }

        _pieces = [.. stored.Union(_pieces)];
        _afterGap = false;
    }

    public void PassOnNewText()
    {
        if (_afterGap)
            return;
        var own = _pieces.FindAll(piece => piece is { IsText: true, IsPassedOn: false } && _ownMessages.Contains(piece.MessageId));
        foreach (var piece in own)
        {
            var text = piece.TakeNewText(out var isFirst);
            if (text.Length > 0)
                progress.Text(isFirst && _hasPassedOnText ? Separator + text : text, piece.MessageId);
            _hasPassedOnText |= text.Length > 0;

            piece.IsPassedOn = piece.Whole is not null || piece.IsOver;

            // Later parts wait for this one, unless a retry abandoned it: then it never ends.
            var wasAbandoned = piece is { HasGap: false, SawStart: true } && piece != own[^1];
            if (!piece.IsPassedOn && !wasAbandoned)
                return;
        }
    }

    private Piece Find(string messageId, string partId)
    {
        if (_byId.TryGetValue(partId, out var piece))
            return piece;
        piece = new(messageId);
        _byId[partId] = piece;
        _pieces.Add(piece);
        return piece;
    }

    private sealed class Piece(string messageId)
    {
        private int _passedOn;

        public string MessageId => messageId;

        public StringBuilder Streamed { get; } = new();

        public string? Whole { get; set; }

        public bool IsText { get; set; }

        public bool SawStart { get; set; }

        public bool HasGap { get; set; }

        public bool IsOver { get; set; }

        public bool IsPassedOn { get; set; }

        public string TakeNewText(out bool isFirst)
        {
            isFirst = _passedOn == 0;
            if (Whole is { } whole)
            {
                // If the stream silently lost a delta, the whole does not begin with what was passed on, and has no rest.
                var continuesStream = whole.StartsWith(Streamed.ToString(0, _passedOn), StringComparison.Ordinal);
                Streamed.Clear();
                return continuesStream ? whole[SafeText.Boundary(whole, _passedOn)..] : "";
            }

            if (!SawStart || Streamed.Length == 0)
                return "";

            // Half of a character waits for its other half.
            var end = char.IsHighSurrogate(Streamed[^1]) ? Streamed.Length - 1 : Streamed.Length;
            var text = Streamed.ToString(_passedOn, end - _passedOn);
            _passedOn = end;
            return text;
        }
    }
}
