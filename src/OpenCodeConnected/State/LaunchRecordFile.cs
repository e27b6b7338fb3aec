using System.Text.Json;

namespace OpenCodeConnected.State;

/// <summary>Keeps this launcher's record in the state folder for as long as it runs.</summary>
internal sealed class LaunchRecordFile : IDisposable
{
    private readonly Lock _lock = new();
    private readonly StateFolder _state;
    private readonly Reservation? _alive;

    public LaunchRecordFile(StateFolder state, LaunchRecord record, string? password)
    {
        _state = state;
        _alive = Reservation.TryTake(state, record.Id);
        Current = record;
        if (password is not null)
            state.Write(LocalLaunches.KeyFile(record.Id), password);
        Change(first => first);
    }

    public LaunchRecord Current { get; private set; }

    public void Change(Func<LaunchRecord, LaunchRecord> change)
    {
        lock (_lock)
        {
            Current = change(Current);
            _state.Write(LocalLaunches.RecordFile(Current.Id), JsonSerializer.Serialize(Current, StateJson.Default.LaunchRecord));
        }
    }

    public void Dispose()
    {
        new LocalLaunches(_state).Forget(Current.Id);
        _alive?.Dispose();
    }
}
