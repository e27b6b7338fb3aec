using System.Diagnostics;

namespace Benchmarks;

/// <summary>What a running process costs.</summary>
internal static class Usage
{
    public static double ResidentMebibytes(int processId)
    {
        using var process = Process.GetProcessById(processId);
        return Sample.Mebibytes(process.WorkingSet64);
    }

    public static double ProcessorMs(int processId)
    {
        using var process = Process.GetProcessById(processId);
        return process.TotalProcessorTime.TotalMilliseconds;
    }

    public static async Task<double> PercentOfCoreAsync(int processId, TimeSpan over)
    {
        using var process = Process.GetProcessById(processId);
        var before = process.TotalProcessorTime;
        await Task.Delay(over);
        process.Refresh();
        return (process.TotalProcessorTime - before) / over * 100;
    }
}
