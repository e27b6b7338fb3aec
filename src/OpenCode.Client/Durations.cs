namespace OpenCode.Client;

/// <summary>What <see cref="Math"/> has for numbers and lacks for <see cref="TimeSpan"/>.</summary>
public static class Durations
{
    public static TimeSpan Min(TimeSpan first, TimeSpan second) => first < second ? first : second;

    public static TimeSpan Max(TimeSpan first, TimeSpan second) => first > second ? first : second;
}
