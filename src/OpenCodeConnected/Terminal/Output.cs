using System.Runtime.InteropServices;
using System.Text;
using OpenCodeRelay.Common.Processes;

namespace OpenCodeConnected.Terminal;

/// <summary>Writes straight to the descriptors, because the first use of <see cref="Console"/> changes the terminal's keypad mode.</summary>
internal static class Output
{
    public const int Stdout = 1;
    public const int Stderr = 2;

    public static void Line(string text) => Write(Stdout, Lines(text));

    public static void Error(string text) => Write(Stderr, Lines("opencode-connected: " + text));

    /// <summary>Others' text as one line that cannot steer a terminal.</summary>
    public static string Plain(string text)
    {
        return string.Concat(text.Select(letter => CanSteer(letter) ? ' ' : letter));

        // Besides the controls: line and paragraph separators, and the marks that reverse the direction of text.
        static bool CanSteer(char letter) =>
            char.IsControl(letter) || letter is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');
    }

    public static void Write(int descriptor, string text)
    {
        ReadOnlySpan<byte> rest = Encoding.UTF8.GetBytes(text);
        while (rest.Length > 0)
        {
            var written = Libc.write(descriptor, rest, rest.Length);
            if (written < 0 && Marshal.GetLastPInvokeError() != Libc.Eintr)
                return;
            rest = rest[(int)Math.Max(written, 0)..];
        }
    }

    private static string Lines(string text) => string.Concat(text.Split('\n').Select(line => Plain(line) + "\n"));
}
