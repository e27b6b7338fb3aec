using Microsoft.Extensions.Logging;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp;

internal sealed record Settings
{
    private const int OneDayMs = 86_400_000;

    private static readonly (string Name, LogLevel Level)[] LogLevels =
    [
        ("trace", LogLevel.Trace),
        ("debug", LogLevel.Debug), ("verbose", LogLevel.Debug),
        ("info", LogLevel.Information), ("information", LogLevel.Information),
        ("warn", LogLevel.Warning), ("warning", LogLevel.Warning),
        ("error", LogLevel.Error),
        ("critical", LogLevel.Critical), ("fatal", LogLevel.Critical),
        ("none", LogLevel.None), ("silent", LogLevel.None), ("off", LogLevel.None),
    ];

    public IReadOnlyList<Func<ILoggerFactory, ITransport>> Transports { get; init; } = [];

    public TimeSpan DiscoveryInterval { get; init; }

    public Timeouts Timeouts { get; init; } = new();

    /// <summary>Null unless set, because the default depends on the call.</summary>
    public TimeSpan? SendTimeout { get; init; }

    public int MaxResultChars { get; init; }

    public bool ReadsFiles { get; init; }

    public bool OffersCards { get; init; }

    /// <summary>A chat's model may not allow a permission request.</summary>
    public bool OnlyPersonAllows { get; init; }

    /// <summary>Set where a gateway serves the page.</summary>
    public PageLinks? Page { get; init; }

    public Credentials? FallbackCredentials { get; init; }

    public LogLevel LogLevel { get; init; }

    /// <summary>The result is usable only if <paramref name="reader"/> has no errors afterwards.</summary>
    public static Settings Read(SettingsReader reader) => new()
    {
        Transports = TransportCatalog.Read(reader),
        DiscoveryInterval = reader.Milliseconds("DISCOVERY_INTERVAL_MS", 100, OneDayMs) ?? TimeSpan.FromSeconds(30),
        Timeouts = Timeouts.Read(reader),
        SendTimeout = reader.Milliseconds("SEND_TIMEOUT_MS", 0, OneDayMs),
        MaxResultChars = reader.Number("MAX_RESULT_CHARS", 1_000, 50_000_000) ?? 30_000,
        ReadsFiles = reader.Flag("READ_FILES") ?? true,
        OffersCards = reader.Flag("CARDS") ?? false,
        OnlyPersonAllows = reader.Choice("APPROVALS", "chat", "person") == "person",
        Page = PageLinks.Read(reader),
        FallbackCredentials = ReadCredentials(reader),
        LogLevel = ReadLogLevel(reader),
    };

    private static Credentials? ReadCredentials(SettingsReader reader)
    {
        var username = reader.Text("OPENCODE_SERVER_USERNAME") ?? Credentials.DefaultUsername;
        return reader.Secret("OPENCODE_SERVER_PASSWORD") is { } password ? new(username, password) : null;
    }

    private static LogLevel ReadLogLevel(SettingsReader reader)
    {
        var text = reader.Text("LOG_LEVEL") ?? "warning";
        var (name, level) = Array.Find(LogLevels, known => known.Name.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (name is not null)
            return level;

        // Other programs use this name too, so the value may be meant for a gateway that passed it on.
        reader.Ignore("LOG_LEVEL", $"is \"{text}\", which is ignored; use debug, info, warning, error, critical or none.");
        return LogLevel.Warning;
    }
}
