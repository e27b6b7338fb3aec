namespace OpenCode.Client;

/// <summary>Awaits requests that share one round trip, leaving no failure unobserved.</summary>
public static class Concurrently
{
    public static async Task<(T1, T2)> Both<T1, T2>(Task<T1> first, Task<T2> second)
    {
        await Task.WhenAll(first, second);
        return (await first, await second);
    }

    public static async Task<(T1, T2, T3)> All<T1, T2, T3>(Task<T1> first, Task<T2> second, Task<T3> third)
    {
        await Task.WhenAll(first, second, third);
        return (await first, await second, await third);
    }

    public static async Task<T?> UnlessMissing<T>(this Task<T> request)
        where T : class
    {
        try
        {
            return await request;
        }
        catch (OpenCodeException failure) when (failure.Fault is Fault.NotFound)
        {
            return null;
        }
    }
}
