namespace Demo;

internal static class Screen
{
    private static readonly bool HasColour = !Console.IsOutputRedirected && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
    private static readonly Lock Writing = new();
    private static bool _midLine;

    public static void Heading(string text) => Line("\n" + Styled($"== {text}", "1"));

    /// <summary>The demo's own words, as opposed to the product's.</summary>
    public static void Note(string text) => Line(Styled($"# {text}", "33"));

    public static void Call(string text) => Line(Styled($"> {text}", "36"));

    public static void Line(string text)
    {
        lock (Writing)
            Stream($"{(_midLine ? "\n" : "")}{text}\n");
    }

    public static void Stream(string text)
    {
        lock (Writing)
        {
            text = _midLine || !text.StartsWith("\n[", StringComparison.Ordinal) ? text : text[1..];
            Console.Write(text);
            _midLine = text.Length == 0 ? _midLine : text[^1] != '\n';
        }
    }

    private static string Styled(string text, string style) => HasColour ? $"\e[{style}m{text}\e[0m" : text;
}
