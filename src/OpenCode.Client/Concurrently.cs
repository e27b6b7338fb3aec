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

    public static Task<T?> UnlessMissing<T>(this Task<T> request)
        where T : class => request.Unless(failure => failure.Fault is Fault.NotFound);

    /// <summary>Null if OpenCode answered with an error, whichever it was.</summary>
    public static Task<T?> UnlessRejected<T>(this Task<T> request)
        where T : class? => request.Unless(failure => failure.IsRefusal);

    public static Task<T?> UnlessFolderFails<T>(this Task<T> request)
        where T : class => request.Unless(failure => failure.IsFolderFault);

    public static async Task<T?> Unless<T>(this Task<T> request, Func<OpenCodeException, bool> isExpected)
        where T : class?
    {
        try
        {
            return await request;
        }
        catch (OpenCodeException failure) when (isExpected(failure))
        {
            return null;
        }
    }
}
