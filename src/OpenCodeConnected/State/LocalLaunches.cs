using System.Text.Json;
using OpenCode.Client;
using OpenCodeConnected.Hosting;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.State;

/// <summary>Knows which launches are this user's on this machine, and which of them still run.</summary>
internal sealed class LocalLaunches(StateFolder state)
{
    private const string MarkFile = "machine";
    private const string RecordExtension = ".launch";

    /// <summary>Starts every launch id made here. Host names cannot serve alone: many machines are called "ubuntu".</summary>
    private string Mark => field ??= state.Read(MarkFile) ?? NewMark();

    public static string RecordFile(string launchId) => launchId + RecordExtension;

    public static string KeyFile(string launchId) => launchId + RegistryNames.KeyExtension;

    public string NewLaunchId() => $"{Mark}-{Guid.NewGuid():N}";

    /// <summary>Whether it was made here by a launcher that is gone. One with no launch id is the shell script's that this program replaces.</summary>
    public bool IsDead(Registration registration) =>
        registration.Hostname?.Split('.')[0] == Environment.MachineName
        && (registration.LaunchId is { } id
            ? id.StartsWith(Mark + "-", StringComparison.Ordinal) && !Reservation.IsHeld(state, id)
            : registration.LocalPort is { } port && LocalPort.Refuses(port));

    public List<LaunchRecord> Running() =>
        [.. Recorded().Where(id => Reservation.IsHeld(state, id)).Select(Read).OfType<LaunchRecord>().OrderBy(record => record.Name, StringComparer.Ordinal)];

    public void RemoveRecordsOfDeadLaunches()
    {
        foreach (var id in Recorded().Where(id => !Reservation.IsHeld(state, id)))
            Forget(id);
    }

    public Credentials? CredentialsOf(LaunchRecord record) =>
        state.Read(KeyFile(record.Id)) is { } password ? new(record.Username, password) : null;

    public void Forget(string launchId)
    {
        state.Delete(KeyFile(launchId));
        state.Delete(RecordFile(launchId));
    }

    private IEnumerable<string> Recorded() =>
        state.Names("*" + RecordExtension).Select(name => name[..^RecordExtension.Length]);

    private string NewMark()
    {
        var mark = Guid.NewGuid().ToString("N")[..12];
        state.Write(MarkFile, mark, replace: false);
        return state.Read(MarkFile) ?? mark;
    }

    private LaunchRecord? Read(string launchId)
    {
        try
        {
            return JsonSerializer.Deserialize(state.Read(RecordFile(launchId)) ?? "null", StateJson.Default.LaunchRecord);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
