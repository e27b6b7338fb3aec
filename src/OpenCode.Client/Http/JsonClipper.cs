using System.Buffers;
using System.Globalization;
using System.Text;

namespace OpenCode.Client.Http;

/// <summary>
/// Copies JSON, shortening long strings on the way, so that one huge value costs no memory and spoils nothing
/// around it. The framework's reader cannot do this: it needs each string whole.
/// </summary>
/// <param name="isBulky">Given the dotted path of a long string, says whether its start is enough.</param>
/// <param name="setAside">Given that path and how the string begins, may name a place for its rest.</param>
internal sealed class JsonClipper(int stringLimit, Func<string, bool>? isBulky, Func<string, string, IOverflow?>? setAside = null)
{
    /// <summary>Bytes kept of a bulky string, and of any string once a document has used its allowance.</summary>
    public const int ShortString = 2048;

    private const string AfterCount = " more bytes are over the size limit]";
    private const long Allowance = 32L * Limits.Megabyte;
    private const long MostKept = 48L * Limits.Megabyte;
    private const long MostSeen = 512L * Limits.Megabyte;

    private readonly List<string?> _keys = [];
    private readonly byte[] _stringStart = new byte[32];
    private IOverflow? _overflow;
    private bool _inString;
    private bool _afterBackslash;
    private int _hexDigitsLeft;
    private long _length;
    private long _limit;
    private long _dropped;
    private long _kept;
    private long _seen;

    /// <summary>About how long a string was before it was copied.</summary>
    public static long FullLength(string? copied)
    {
        if (copied?.EndsWith(AfterCount, StringComparison.Ordinal) != true)
            return copied?.Length ?? 0;
        var upToCount = copied.AsSpan(..^AfterCount.Length);
        return copied.Length + (long.TryParse(upToCount[(upToCount.LastIndexOf(' ') + 1)..], CultureInfo.InvariantCulture, out var dropped) ? dropped : 0);
    }

    public void Copy(ReadOnlySpan<byte> input, ArrayBufferWriter<byte> output)
    {
        var before = output.WrittenCount;
        _seen += input.Length;
        while (!input.IsEmpty)
            input = input[(_inString ? CopyString(input, output) : CopyStructure(input, output))..];
        _kept += output.WrittenCount - before;
        if (_kept > MostKept || _seen > MostSeen)
        {
            var limit = (_kept > MostKept ? MostKept : MostSeen) / Limits.Megabyte;
            throw new OpenCodeException(Fault.TooLarge, $"its reply is endless or over the limit of {limit} MB");
        }
    }

    /// <summary>Renews the size limits, for a stream of many documents.</summary>
    public void StartDocument() => _kept = _seen = 0;

    private int CopyStructure(ReadOnlySpan<byte> input, ArrayBufferWriter<byte> output)
    {
        var at = input.IndexOfAny("\"{}:"u8);
        var used = at < 0 ? input.Length : at + 1;
        output.Write(input[..used]);
        switch (input[used - 1])
        {
            case (byte)'"':
                _inString = true;
                _length = 0;
                _dropped = 0;
                _limit = ShortString;
                break;
            case (byte)'{' when _keys.Count > Limits.JsonDepth * 64:
                throw new OpenCodeException(Fault.TooLarge, $"its reply is nested deeper than the limit of {Limits.JsonDepth}");
            case (byte)'{':
                _keys.Add(null);
                break;
            case (byte)'}' when _keys.Count > 0:
                _keys.RemoveAt(_keys.Count - 1);
                break;
            case (byte)':' when _keys.Count > 0 && (isBulky is not null || setAside is not null):
                _keys[^1] = Encoding.UTF8.GetString(_stringStart, 0, (int)Math.Min(_length, _stringStart.Length));
                break;
        }

        return used;
    }

    private int CopyString(ReadOnlySpan<byte> input, ArrayBufferWriter<byte> output)
    {
        var first = input[0];
        var inEscape = _afterBackslash || _hexDigitsLeft > 0;
        if (first == '\n' || (first == '"' && !inEscape))
        {
            // A line break ends a string too, so that a stray quote spoils one line of a stream and no more.
            if (_dropped > 0 || _overflow is not null)
                output.Write(Encoding.UTF8.GetBytes(_overflow?.Note ?? $" [... {_dropped}{AfterCount}"));
            output.Write(input[..1]);
            _overflow = null;
            _inString = false;
            _afterBackslash = false;
            _hexDigitsLeft = 0;
            return 1;
        }

        var betweenCharacters = !inEscape && (first & 0xC0) != 0x80;
        if (_length >= _limit && _limit == ShortString && _dropped == 0 && betweenCharacters)
            _limit = LimitForLongString();
        var dropping = _dropped > 0 || (_length >= _limit && betweenCharacters);

        var run = inEscape || first == '\\' ? 1 : LengthOfPlainText(input);
        if (!dropping)
            run = (int)Math.Clamp(_limit - _length, 1, run);
        _hexDigitsLeft = _afterBackslash && first == 'u' ? 4 : Math.Max(0, _hexDigitsLeft - 1);
        _afterBackslash = !inEscape && first == '\\';

        if (dropping)
        {
            _overflow?.Write(input[..run]);
            _dropped += run;
            return run;
        }

        if (_length < _stringStart.Length)
            input[..Math.Min(run, _stringStart.Length - (int)_length)].CopyTo(_stringStart.AsSpan((int)_length));
        output.Write(input[..run]);
        _length += run;
        return run;
    }

    private static int LengthOfPlainText(ReadOnlySpan<byte> input)
    {
        var special = input.IndexOfAny("\"\\\n"u8);
        return special > 0 ? special : input.Length;
    }

    private long LimitForLongString()
    {
        var path = string.Join('.', _keys);
        _overflow = setAside?.Invoke(path, Encoding.UTF8.GetString(_stringStart));
        var startIsEnough = _overflow is not null || isBulky?.Invoke(path) == true;
        return startIsEnough ? ShortString + 1 : Math.Clamp(Allowance - _kept, ShortString + 1, stringLimit);
    }
}
