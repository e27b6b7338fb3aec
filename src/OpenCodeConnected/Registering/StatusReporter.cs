using OpenCodeConnected.Hosting;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;

namespace OpenCodeConnected.Registering;

/// <summary>Tells the user how the registration is doing: in the record that <c>status</c> reads, in the log, and in toasts.</summary>
/// <param name="tui">Where toasts go, if anywhere.</param>
internal sealed class StatusReporter(LaunchRecordFile record, Log log, LocalServer? tui) : IAsyncDisposable
{
    // A short outage gets no toast. The second toast comes soon, in case the TUI was still starting at the first.
    private static readonly TimeSpan[] ToastPauses =
        [TimeSpan.FromSeconds(4), TimeSpan.FromSeconds(10), TimeSpan.FromMinutes(15)];

    private (CancellationTokenSource Over, Task Toasts)? _outage;
    private string? _logged;
    private bool _toasted;

    public async Task RegisteredAsync(string name, int port, CancellationToken ct)
    {
        if (record.Current.RegisteredPort == port && record.Current.Name == name)
            return;
        record.Change(was => was with { Name = name, RegisteredPort = port, Since = DateTimeOffset.UtcNow });
        log.Write(record.Current.Tunnelled ? $"Registered as {name} on relay port {port}." : $"Registered as {name} on this machine.");
        await EndOutageAsync();
        if (_toasted)
            _ = tui?.ToastAsync($"Registered again as {Output.Plain(name)}.", ct);
        (_logged, _toasted) = (null, false);
    }

    public void Failed(RegistrationException failure)
    {
        var was = record.Current;
        var now = DateTimeOffset.UtcNow;
        var message = log.Redact(failure.Message);
        var downSince = was is { RegisteredPort: null, Since: { } earlier } ? earlier : now;
        record.Change(current => current with { RegisteredPort = null, Since = downSince, LastError = message, LastErrorAt = now });

        // A relay that is down for a week is one line, even if the port in its message varies.
        var gist = string.Concat(message.Where(c => !char.IsAsciiDigit(c)));
        if (gist != _logged)
            log.Write($"{was.Name} is not registered; trying again. {message}");
        _logged = gist;
        if (tui is not null && _outage is null)
        {
            var over = new CancellationTokenSource();
            _outage = (over, ToastAsync(tui, over.Token));
        }
    }

    public void Counted(int projects, int leftOut)
    {
        if (record.Current.ProjectRoots is null || (record.Current.ProjectCount, record.Current.ProjectsLeftOut) == (projects, leftOut))
            return;
        if (leftOut > 0 && record.Current.ProjectsLeftOut == 0)
            log.Write($"Only {projects} projects fit in the registration, and {leftOut} are left out. Give narrower --projects folders.");
        record.Change(was => was with { ProjectCount = projects, ProjectsLeftOut = leftOut });
    }

    public void Note(string message) => log.Write(message);

    public async ValueTask DisposeAsync() => await EndOutageAsync();

    private async Task EndOutageAsync()
    {
        if (_outage is not var (over, toasts))
            return;
        _outage = null;
        await over.CancelAsync();
        await toasts.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        over.Dispose();
    }

    private async Task ToastAsync(LocalServer server, CancellationToken ct)
    {
        for (var shown = 0; ; shown++)
        {
            await Task.Delay(ToastPauses[Math.Min(shown, ToastPauses.Length - 1)], ct);
            _toasted = true;
            await server.ToastAsync(Output.Plain($"Not reachable from chat. {record.Current.LastError}"), ct);
        }
    }
}
