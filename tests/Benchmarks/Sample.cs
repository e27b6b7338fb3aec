using System.Diagnostics;

namespace Benchmarks;

internal sealed record Sample(IReadOnlyList<double> Values)
{
    public double Median => At(0.5);

    public static double Mebibytes(long bytes) => bytes / 1024.0 / 1024;

    public static double Between(long start, long end) => Stopwatch.GetElapsedTime(start, end).TotalMilliseconds;

    public static async Task<double> TimeAsync(Func<Task> action)
    {
        var start = Stopwatch.GetTimestamp();
        await action();
        return Between(start, Stopwatch.GetTimestamp());
    }

    public static async Task<Sample> TakeAsync(int count, Func<Task<double>> measure, int warmUps = 2)
    {
        List<double> values = [];
        for (var run = -warmUps; run < count; run++)
            values.Add(await measure());
        return new(values[warmUps..]);
    }

    public void Print(string label, string unit = "ms", string note = "") =>
        Console.WriteLine($"{label,-78} {Median,8:0.0} {unit} [{At(0.1):0.0} to {At(0.9):0.0}] n={Values.Count} {note}".TrimEnd());

    private double At(double quantile) => Values.Order().ElementAt((int)Math.Round(quantile * (Values.Count - 1)));
}
