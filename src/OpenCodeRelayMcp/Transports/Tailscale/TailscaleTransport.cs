using System.Globalization;
using Microsoft.Extensions.Logging;

namespace OpenCodeRelayMcp.Transports.Tailscale;

/// <summary><c>tailscale</c>: the user's own devices on the tailnet that this machine is in.</summary>
internal sealed class TailscaleTransport : ITransport
{
    private const int UsualPort = 4096;
    private const string TagPrefix = "tag:";

    /// <summary>Other transports wait for this one, so a call does not sit out a command that hangs.</summary>
    private static readonly TimeSpan ToAnswer = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource _stopping = new();
    private readonly TailnetDevices _devices;
    private readonly SharedPass<StatusReading> _pass;
    private volatile bool _isHung;
    private volatile StatusReading _latest = StatusCommand.Hung;

    public TailscaleTransport(StatusCommand command, TailnetDevices devices)
    {
        _devices = devices;
        _pass = new(async () =>
        {
            var reading = _stopping.IsCancellationRequested ? StatusCommand.Hung : await command.ReadAsync(_stopping.Token);
            _isHung = reading == StatusCommand.Hung;
            return reading;
        });
    }

    public static Func<ILoggerFactory, ITransport> Read(SettingsReader settings)
    {
        var program = settings.Text("TAILSCALE_BIN");
        if (program?.Contains('/', StringComparison.Ordinal) == true)
            program = UserPaths.Expand(program, UserPaths.Home(settings));
        var command = new StatusCommand(program, settings.Text("PATH"));
        var devices = new TailnetDevices(ReadPorts(settings), ReadTag(settings), TimeProvider.System);
        return _ => new TailscaleTransport(command, devices);
    }

    public async Task<Discovery> DiscoverAsync(CancellationToken cancellation)
    {
        _latest = await ReadInTimeAsync(cancellation);
        return await DiscoverAgainAsync(cancellation);
    }

    public Task<Discovery> DiscoverAgainAsync(CancellationToken cancellation)
    {
        lock (_devices)
            return Task.FromResult(_devices.Update(_latest));
    }

    public ValueTask DisposeAsync() => new(_stopping.CancelAsync());

    private static List<int> ReadPorts(SettingsReader settings)
    {
        const string Variable = "TAILSCALE_PORTS";
        List<int> ports = [];
        foreach (var text in settings.List(Variable))
        {
            if (ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var port) && port > 0)
                ports.Add(port);
            else
                settings.Reject(Variable, $"names \"{text}\"; use ports from 1 to 65535, separated by commas.");
        }

        return ports.Count == 0 ? [UsualPort] : [.. ports.Distinct()];
    }

    private static string? ReadTag(SettingsReader settings)
    {
        const string Variable = "TAILSCALE_TAG";
        if (settings.Text(Variable) is not { } text)
            return null;
        var name = text.StartsWith(TagPrefix, StringComparison.OrdinalIgnoreCase) ? text[TagPrefix.Length..] : text;
        if (name.Length == 0 || !name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-'))
            settings.Reject(Variable, $"is \"{text}\"; use one tag, such as tag:opencode.");
        return TagPrefix + name;
    }

    private async Task<StatusReading> ReadInTimeAsync(CancellationToken cancellation)
    {
        var wasHung = _isHung;
        var reading = _pass.RunAsync();
        try
        {
            return wasHung ? StatusCommand.Hung : await reading.WaitAsync(ToAnswer, cancellation);
        }
        catch (TimeoutException)
        {
            _isHung = true;
            return StatusCommand.Hung;
        }
    }
}
