using System.Runtime.InteropServices;

namespace OpenCodeConnected.Terminal;

/// <summary>Turns signals into a request to stop in good order.</summary>
internal sealed class Signals : IDisposable
{
    private readonly TaskCompletionSource _stop = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly PosixSignalRegistration[] _registrations;

    public Signals() => _registrations =
        [.. new[] { PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGINT, PosixSignal.SIGQUIT, PosixSignal.SIGCONT }
            .Select(signal => PosixSignalRegistration.Create(signal, Handle))];

    public Task StopRequested => _stop.Task;

    /// <summary>While set, the keyboard's signals are for the program on screen, which gets them too and decides.</summary>
    public bool LeaveKeyboardToChild { get; set; }

    public void Dispose()
    {
        foreach (var registration in _registrations)
            registration.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        // For SIGCONT this stops the runtime from putting the terminal in cooked mode under the TUI.
        context.Cancel = true;
        var asksToStop = context.Signal switch
        {
            PosixSignal.SIGTERM or PosixSignal.SIGHUP => true,
            PosixSignal.SIGCONT => false,
            _ => !LeaveKeyboardToChild,
        };
        if (asksToStop)
            _stop.TrySetResult();
    }
}
