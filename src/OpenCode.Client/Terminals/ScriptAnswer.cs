using System.Text;
using System.Text.RegularExpressions;

namespace OpenCode.Client.Terminals;

/// <summary>What a script wrote, as named parts in order. A name may come more than once.</summary>
public sealed partial class ScriptAnswer
{
    private readonly List<(string Name, ReadOnlyMemory<byte> Bytes)> _parts;

    private ScriptAnswer(List<(string, ReadOnlyMemory<byte>)> parts) => _parts = parts;

    /// <summary>What it wrote to standard error, though it succeeded.</summary>
    public string Warnings => Prose("errors");

    public bool Has(string name) => Bytes(name) is not null;

    public ReadOnlyMemory<byte>? Bytes(string name) =>
        _parts.Where(part => part.Name == name).Select(part => (ReadOnlyMemory<byte>?)part.Bytes).FirstOrDefault();

    /// <returns>Null if the part is missing or empty.</returns>
    public string? Text(string name) => Bytes(name) is { IsEmpty: false } bytes ? Encoding.UTF8.GetString(bytes.Span) : null;

    /// <summary>For a part whose items each end in NUL.</summary>
    public string[] Items(string name) => Text(name)?.Split('\0')[..^1] ?? [];

    public string[] Lines(string name) => Text(name)?.Split('\n', StringSplitOptions.RemoveEmptyEntries) ?? [];

    public long? Number(string name) => long.TryParse(Text(name), out var number) ? number : null;

    /// <summary>For a program's messages: on one line, and without the password that a URL in them may hold.</summary>
    public string Prose(string name) => UrlLogin().Replace(WhiteSpace().Replace(Text(name) ?? "", " ").Trim(), "://");

    /// <summary>One answer for each part of that name, with the parts that follow it.</summary>
    public IEnumerable<ScriptAnswer> Each(string name)
    {
        var starts = _parts.Index().Where(part => part.Item.Name == name).Select(part => part.Index).ToList();
        return starts.Zip(starts.Skip(1).Append(_parts.Count), (start, end) => new ScriptAnswer(_parts[start..end]));
    }

    /// <param name="mark">Begins the line that names each part. It is random, so no file holds it.</param>
    /// <exception cref="OpenCodeException">The script failed, or wrote more than it may.</exception>
    internal static ScriptAnswer Parse(ReadOnlyMemory<byte> output, string mark)
    {
        List<(string, ReadOnlyMemory<byte>)> parts = [];
        foreach (var range in output.Span.Split(Encoding.ASCII.GetBytes($"\n{mark} ")))
        {
            var part = output[range];
            if (part.Span.IndexOf((byte)'\n') is > 0 and var end)
                parts.Add((Encoding.ASCII.GetString(part.Span[..end]), part[(end + 1)..]));
        }

        var answer = new ScriptAnswer(parts);
        return answer.Number("status") switch
        {
            0 => answer,
            null => throw TooLarge(),
            var status => throw new OpenCodeException(
                Fault.Rejected, answer.Warnings is { Length: > 0 } why ? why : $"a command on its machine failed with status {status}"),
        };
    }

    internal static OpenCodeException TooLarge() =>
        new(Fault.TooLarge, "the answer is too large to fetch. Ask about less, such as one folder or file");

    [GeneratedRegex(@"\s+")]
    private static partial Regex WhiteSpace();

    [GeneratedRegex(@"://[^/\s]*@")]
    private static partial Regex UrlLogin();
}
