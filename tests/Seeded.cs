using CsCheck;

namespace Rig;

internal static class Seeded
{
    /// <summary>CsCheck's own seed fixes only the first case, so each case gets one.</summary>
    public static void Check<T>(Gen<T> cases, Action<T> property, uint count = 2000)
    {
        for (var seed = 1UL; seed <= count; seed++)
            cases.Sample(property, seed: new PCG(1, seed).ToString(), iter: 1, threads: 1);
    }

    public static async Task CheckAsync<T>(Gen<T> cases, Func<T, Task> property, uint count)
    {
        for (var seed = 1UL; seed <= count; seed++)
            await cases.SampleAsync(property, seed: new PCG(1, seed).ToString(), iter: 1, threads: 1);
    }
}
