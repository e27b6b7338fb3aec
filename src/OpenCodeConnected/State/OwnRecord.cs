using System.Text.Json;

namespace OpenCodeConnected.State;

/// <summary>Keeps this launcher's record in the state folder for as long as it runs.</summary>
internal sealed class OwnRecord : IDisposable
{
    private readonly StateFolder _state;
    private readonly Reservation? _alive;

    public OwnRecord(StateFolder state, LaunchRecord record, string? password)
    {
        _state = state;
        _alive = Reservation.TryTake(state, record.Id);
        Current = record;
        if (password is not null)
            state.Write(ThisMachine.KeyFile(record.Id), password);
        Set(record);
    }

    public LaunchRecord Current { get; private set; }

    public void Set(LaunchRecord record)
    {
        Current = record;
        _state.Write(ThisMachine.RecordFile(record.Id), JsonSerializer.Serialize(record, StateJson.Default.LaunchRecord));
    }

    public void Dispose()
    {
        new ThisMachine(_state).Forget(Current.Id);
        _alive?.Dispose();
    }
}
