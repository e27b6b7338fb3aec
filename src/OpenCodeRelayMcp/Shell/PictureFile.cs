using System.Runtime.InteropServices;
using OpenCodeRelayMcp.Tools;

namespace OpenCodeRelayMcp.Shell;

/// <summary>Saves a result's picture to the file that <c>--output</c> names. Its bytes could drive a terminal, so none gets them.</summary>
internal static class PictureFile
{
    /// <returns>The result, with a line on what became of its picture.</returns>
    public static ToolResult Save(ToolResult result, string? file)
    {
        if (result.IsError || (file is null && result.Pictures.Count == 0))
            return result;
        if (result.Pictures is not [.., var latest])
            return Add(result, CallStatus.Failed, "There is no picture here, so --output was not written.");
        if (file is null)
            return Add(result, result.Status, $"To save {latest.Name.OneLine()}, add --output FILE.");
        try
        {
            using var output = new FileStream(file, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            if (IsTerminal((int)output.SafeFileHandle.DangerousGetHandle()) == 1)
                return Add(result, CallStatus.Usage, $"--output {file.OneLine()} is a terminal. Name a file.");
            output.Write(latest.Bytes.Span);
            return Add(result, result.Status, $"Saved {latest.Name.OneLine()} as {file.OneLine()}.");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return Add(result, CallStatus.Failed, $"--output could not be written: {failure.Message.OneLine()} Name another file.");
        }
    }

    private static ToolResult Add(ToolResult result, CallStatus status, string line) =>
        result with { Status = status, Text = $"{result.Text}\n{line}" };

    [DllImport("libc", EntryPoint = "isatty")]
    private static extern int IsTerminal(int descriptor);
}
