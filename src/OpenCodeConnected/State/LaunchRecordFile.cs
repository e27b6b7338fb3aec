using System.Text.Json;

namespace OpenCodeConnected.State;

/// <summary>Keeps this launcher's record in the state folder for as long as it runs.</summary>
internal sealed class LaunchRecordFile : IDisposable
{
    private readonly StateFolder _state;
    private readonly Reservation? _alive;

    public LaunchRecordFile(StateFolder state, LaunchRecord record, string? password)
    {
        _state = state;
        _alive = Reservation.TryTake(state, record.Id);
        Current = record;
        if (password is not null)
            state.Write(LocalLaunches.KeyFile(record.Id), password);
        Set(record);
    }

    public LaunchRecord Current { get; private set; }

    public void Set(LaunchRecord record)
    {
        Current = record;
        _state.Write(LocalLaunches.RecordFile(record.Id), JsonSerializer.Serialize(record, StateJson.Default.LaunchRecord));
    }

    public void Dispose()
    {
        new LocalLaunches(_state).Forget(Current.Id);
        _alive?.Dispose();
    }
}
