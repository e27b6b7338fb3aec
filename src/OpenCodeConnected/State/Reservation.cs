using OpenCodeRelay.Registry;

namespace OpenCodeConnected.State;

/// <summary>Something that only one of this user's launchers may have at a time. The kernel frees it when its holder dies.</summary>
internal sealed class Reservation(FileStream? file) : IDisposable
{
    private const string Extension = ".lock";

    /// <returns>Null if another launcher has it.</returns>
    public static Reservation? TryTake(StateFolder state, string what) =>
        TryLock(state, RegistryNames.Stem(what) + Extension);

    public static bool IsHeld(StateFolder state, string what)
    {
        using var free = TryTake(state, what);
        return free is null;
    }

    /// <summary>Deletes the files that killed launchers left.</summary>
    public static void Sweep(StateFolder state)
    {
        foreach (var name in state.Names("*" + Extension))
            TryLock(state, name)?.Dispose();
    }

    public void Dispose() => file?.Dispose();

    private static Reservation? TryLock(StateFolder state, string name)
    {
        try
        {
            return new(state.Lock(name, FileOptions.DeleteOnClose));
        }
        catch (Exception error) when (error.IsDiskTrouble())
        {
            return error.IsLocked() ? null : new(null);
        }
    }
}
