using System.Globalization;

namespace OpenCodeConnected.Startup;

/// <summary>OpenCode's arguments, sorted by which of its processes takes them.</summary>
internal sealed class OpenCodeArguments
{
    private const int LongestName = 500;

    private static readonly string[] Subcommands =
    [
        "acp", "agent", "api", "attach", "auth", "completion", "db", "debug", "export", "github", "import", "mcp", "mini", "models", "pair",
        "plug", "plugin", "pr", "providers", "reload", "run", "service", "session", "stats", "uninstall", "update", "upgrade", "web",
    ];

    private static readonly string[] TakeAValue =
    [
        "--port", "--hostname", "--cors", "--mdns-domain", "--log-level", "--server",
        "--model", "-m", "--session", "-s", "--prompt", "--agent", "--replay-limit",
    ];

    private OpenCodeArguments()
    {
    }

    /// <summary>Set by OpenCode's own word for it, <c>serve</c>.</summary>
    public bool Headless { get; private init; }

    public int? Port { get; private set; }

    /// <summary>A full path.</summary>
    public string? Folder { get; private set; }

    public string? Hostname { get; private set; }

    /// <summary>Asks for a private server, or for something that only a private one can be given.</summary>
    public bool NeedsPrivateServer => Standalone || ForServer.Count > 0;

    public string? Agent { get; private set; }

    public string? Model { get; private set; }

    /// <summary>Those two flags, as they were given.</summary>
    public List<string> AgentAndModel { get; } = [];

    public List<string> ForServer { get; } = [];

    public List<string> Others { get; } = [];

    private bool Standalone { get; set; }

    /// <summary>Whether these start no instance, as <c>auth login</c> does. A bare word that is no folder may be a newer subcommand.</summary>
    public static bool AreAnotherCommand(IReadOnlyList<string> words) =>
        words is [var first and not "serve", ..]
        && (first is "--help" or "-h" or "--version" or "-v" or "--completions"
            || Subcommands.Contains(first)
            || (first.Length > 0 && first.All(char.IsAsciiLetterLower) && !Directory.Exists(first)));

    public static OpenCodeArguments Parse(IReadOnlyList<string> words)
    {
        var parsed = new OpenCodeArguments { Headless = words is ["serve", ..] };
        var afterUnknownFlag = false;
        for (var i = parsed.Headless ? 1 : 0; i < words.Count; i++)
        {
            var word = words[i];
            if (word.StartsWith('-'))
                parsed.AddFlag(TakeAValue.Contains(word) && i + 1 < words.Count ? [word, words[++i]] : [word]);
            else if (parsed.Folder is null && Directory.Exists(word))
                parsed.Folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(word));
            else if (parsed.Folder is null && !afterUnknownFlag)
                throw new UserError($"\"{word}\" is not a folder. Give the folder that OpenCode should work in, or none for this one.");
            else
                parsed.Others.Add(word);
            afterUnknownFlag = word.StartsWith('-') && !word.Contains('=') && !TakeAValue.Contains(word);
        }
        return parsed;
    }

    // These go into the registration, whose size is limited.
    private static string? Name(string flag, string? value) => value switch
    {
        null or "" => null,
        { Length: > LongestName } => throw new UserError($"{flag} has {value.Length} characters; use at most {LongestName}."),
        _ => value,
    };

    private void AddFlag(string[] words)
    {
        var parts = words is [var joined] ? joined.Split('=', 2) : words;
        var value = parts.ElementAtOrDefault(1);
        switch (parts[0])
        {
            case "--port":
                if (!ushort.TryParse(value, NumberStyles.None, CultureInfo.InvariantCulture, out var port))
                    throw new UserError($"--port is \"{value}\"; use a whole number from 1 to 65535, or leave it out for a free one.");
                Port = port == 0 ? null : port;
                Standalone = true;
                break;
            case "--hostname" when value is "localhost":
                // It can resolve to ::1, where the tunnel would not find OpenCode.
                ForServer.AddRange("--hostname", "127.0.0.1");
                break;
            case "--hostname":
                Hostname = value;
                ForServer.AddRange(words);
                break;
            case "--cors" or "--mdns" or "--mdns-domain":
                ForServer.AddRange(words);
                break;
            case "--agent":
                Agent = Name(parts[0], value);
                AgentAndModel.AddRange(words);
                break;
            case "--model" or "-m":
                Model = Name(parts[0], value);
                AgentAndModel.AddRange(words);
                break;
            case "--server":
                throw new UserError("--server cannot be used here, because the launcher starts a server of its own. Leave it out, or run opencode itself.");
            case "--standalone":
                Standalone = true;
                break;
            default:
                Others.AddRange(words);
                break;
        }
    }
}
