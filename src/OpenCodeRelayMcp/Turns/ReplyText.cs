using System.Text;
using OpenCode.Client;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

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
    private bool _hasSpoken;

    public static string Of(Turn turn) => string.Join(Separator, turn.Answer.Select(reply => reply.Text).Where(text => text.Length > 0));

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
        piece.HasGap |= (_streamedChars += text.Length) > MostStreamedChars;
        if (piece is { HasGap: false, Whole: null })
            piece.Streamed.Append(text);
    }

    public void Ended(string messageId, string partId, string text)
    {
        var piece = Find(messageId, partId);
        (piece.IsText, piece.Whole) = (true, text);
    }

    public void Gap()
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
                (piece.IsText, piece.IsOver) = (true, reply.Completed);
                piece.Whole = part.Text.Length > 0 ? part.Text : piece.Whole;
                stored.Add(piece);
            }
        }

        _pieces = [.. stored.Union(_pieces)];
        _afterGap = false;
    }

    public void Speak()
    {
        if (_afterGap)
            return;
        var own = _pieces.FindAll(piece => piece is { IsText: true, IsSpoken: false } && _ownMessages.Contains(piece.MessageId));
        foreach (var piece in own)
        {
            var text = piece.TakeUnspoken(out var isFirst);
            if (text.Length > 0)
                progress.Text(isFirst && _hasSpoken ? Separator + text : text);
            _hasSpoken |= text.Length > 0;

            // A part that a retry abandoned never ends.
            piece.IsSpoken = piece.Whole is not null || piece.IsOver;
            if (!piece.IsSpoken && (piece.HasGap || !piece.SawStart || piece == own[^1]))
                return;
        }
    }

    private Piece Find(string messageId, string partId)
    {
        if (!_byId.TryGetValue(partId, out var piece))
            _pieces.Add(_byId[partId] = piece = new Piece(messageId));
        return piece;
    }

    private sealed class Piece(string messageId)
    {
        private int _spoken;

        public string MessageId => messageId;

        public StringBuilder Streamed { get; } = new();

        public string? Whole { get; set; }

        public bool IsText { get; set; }

        public bool SawStart { get; set; }

        public bool HasGap { get; set; }

        public bool IsOver { get; set; }

        public bool IsSpoken { get; set; }

        public string TakeUnspoken(out bool isFirst)
        {
            isFirst = _spoken == 0;
            if (Whole is { } whole)
            {
                // If the stream silently lost a delta, no rest can be told from what was said already.
                var rest = whole.StartsWith(Streamed.ToString(0, _spoken), StringComparison.Ordinal) ? whole[Words.Boundary(whole, _spoken)..] : "";
                Streamed.Clear();
                return rest;
            }

            var end = !SawStart || Streamed.Length == 0 ? _spoken : Streamed.Length - (char.IsHighSurrogate(Streamed[^1]) ? 1 : 0);
            var text = Streamed.ToString(_spoken, end - _spoken);
            _spoken = end;
            return text;
        }
    }
}
