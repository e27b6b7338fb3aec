namespace Rig;

/// <summary>
/// Settings that change how fast the real parts run, and not what they do. The tests turn them on, being bound by the
/// processor. The benchmarks and the demo do not.
/// </summary>
public static class Thrift
{
    /// <summary>For a test that must meet OpenSSH's own choice.</summary>
    public const string UsualKeyExchange = "KexAlgorithms +curve25519-sha256";

    public static bool IsOn { get; set; }

    /// <summary>OpenCode's runtime compiles and collects for a long life. A short one takes a fifth less without that.</summary>
    internal static Variables OpenCodeRuntime => !IsOn ? [] : new()
    {
        ["BUN_GC_TIMER_DISABLE"] = "1",
        ["BUN_JSC_largeHeapSize"] = $"{256 << 20}",
        ["BUN_JSC_numberOfGCMarkers"] = "1",
        ["BUN_JSC_thresholdForJITAfterWarmUp"] = "2000",
        ["BUN_JSC_thresholdForOptimizeAfterWarmUp"] = "10000",
        ["BUN_JSC_useFTLJIT"] = "0",
        ["MIMALLOC_PURGE_DELAY"] = "-1",
    };

    /// <summary>The post-quantum key exchange takes most of a login.</summary>
    internal static string[] SshdConfig => IsOn ? ["KexAlgorithms curve25519-sha256"] : [];
}
