using System.Globalization;
using System.Text;

namespace Rig;

/// <summary>As much HTTP as the rig is ever sent. HttpListener would not say when a client hangs up.</summary>
internal sealed record HttpRequest(string Line, IReadOnlyDictionary<string, string> Headers, string Body)
{
    public static async Task<HttpRequest> ReadAsync(Stream stream, CancellationToken cancellation)
    {
        // Latin-1 keeps one character per byte, which is what Content-Length counts.
        using var reader = new StreamReader(stream, Encoding.Latin1, detectEncodingFromByteOrderMarks: false, 4096, leaveOpen: true);
        var line = await reader.ReadLineAsync(cancellation) ?? throw new EndOfStreamException();
        Dictionary<string, string> headers = new(StringComparer.OrdinalIgnoreCase);
        while (await reader.ReadLineAsync(cancellation) is { Length: > 0 } header)
        {
            if (header.Split(':', 2) is [var name, var value])
                headers[name] = value.Trim();
        }

        var length = int.Parse(headers.GetValueOrDefault("Content-Length", "0"), CultureInfo.InvariantCulture);
        var body = new char[length];
        if (length > 0 && await reader.ReadBlockAsync(body, cancellation) < length)
            throw new EndOfStreamException();
        return new(line, headers, Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(body)));
    }
}
