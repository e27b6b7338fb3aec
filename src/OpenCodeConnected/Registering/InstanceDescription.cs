using System.Text;
using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Registering;

/// <summary>What is registered about the running OpenCode.</summary>
/// <param name="description">With the port on this machine as its port.</param>
internal sealed class InstanceDescription(Registration description, string? password)
{
    /// <summary>For the fields that are filled in or grow later: the port, the time, a numbered name and a warning.</summary>
    private const int SpareBytes = 1_500;

    private readonly Lock _lock = new();
    private volatile Registration _description = description;
    private volatile TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private FolderReport? _lastOffered;

    public int LocalPort => _description.Port;

    public string? Password => password;

    /// <summary>Completes at the next change.</summary>
    public Task NextChange => _changed.Task;

    public FolderReport? Folders => _description.Folders;

    public Registration At(int port, DateTimeOffset connectedAt) =>
        _description with { Port = port, ConnectedAt = connectedAt };

    public void Update(Identity? identity, string? version, ConfigurationFiles configuration) => Change(before => before with
    {
        Cwd = identity?.Directory ?? before.Cwd,
        Fingerprint = identity?.Fingerprint ?? before.Fingerprint,
        OpenCodeVersion = version,
        LaunchWarning = configuration.FindSyntaxError(),
    });

    public void Update(FolderReport folders) => Change(before =>
    {
        if (folders == _lastOffered)
            return before;
        _lastOffered = folders;
        var used = Encoding.UTF8.GetByteCount(RegistrationFormat.Write(before with { Folders = null }));
        return before with { Folders = FolderReportFormat.Fit(folders, RegistrationFormat.MaxBytes - used - SpareBytes) };
    });

    /// <summary>Its identity changes when its folder becomes a git repository. This runs apart from the heartbeat, which a busy OpenCode must not delay.</summary>
    public async Task KeepFreshAsync(LocalServer server, ConfigurationFiles configuration, TimeSpan interval, CancellationToken ct)
    {
        while (true)
        {
            await Task.Delay(interval, ct);
            Update(await server.IdentifyHoweverLongAsync(ct), server.Version, configuration);
        }
    }

    private void Change(Func<Registration, Registration> change)
    {
        lock (_lock)
        {
            var before = _description;
            _description = change(before);
            if (_description == before)
                return;
            (var changed, _changed) = (_changed, new(TaskCreationOptions.RunContinuationsAsynchronously));
            changed.SetResult();
        }
    }
}
