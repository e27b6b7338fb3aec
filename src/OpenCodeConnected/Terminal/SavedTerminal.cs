using OpenCodeRelay.Common.Processes;

namespace OpenCodeConnected.Terminal;

/// <summary>The terminal as it was before the TUI, which cannot tidy up when it is killed.</summary>
internal sealed class SavedTerminal
{
    private const int Stdin = 0;

    // Off: mouse and focus reports, bracketed paste, theme reports, both extended keyboards, colours. On: the cursor.
    // 1047 leaves the alternate screen without moving the cursor, so it does no harm where the TUI has left already.
    private const string Reset =
        "\e[?1000l\e[?1002l\e[?1003l\e[?1006l\e[?1004l\e[?2004l\e[?2031l\e[<u\e[>4;0m\e[0m\e[?1047l\e[?25h";

    private readonly byte[] _modes = new byte[Libc.OpaqueBytes];
    private readonly bool _saved;

    public SavedTerminal() => _saved = InForeground && Libc.tcgetattr(Stdin, _modes) == 0;

    private static bool InForeground => Libc.tcgetpgrp(Stdin) == Libc.getpgrp();

    public void Restore(bool screenToo)
    {
        // In the background, the terminal is someone else's.
        if (!_saved || !InForeground)
            return;
        if (screenToo && Libc.isatty(Output.Stdout) == 1)
            Output.Write(Output.Stdout, Reset);
        Libc.tcsetattr(Stdin, 0, _modes);
    }
}
