namespace Rig;

public static class Patience
{
    /// <summary>
    /// A loaded test machine can stall a whole "laptop" for longer than a listing waits for any sign of life, and most
    /// tests have no launcher to give one. A test that is about a silence sets its own.
    /// </summary>
    public static Variables ForSigns => new() { ["HEALTH_CHECK_TIMEOUT_MS"] = "20000", ["LISTING_SILENCE_MS"] = "20000" };

    /// <summary>Undoes <see cref="ForSigns"/>.</summary>
    public static Variables Usual => new() { ["HEALTH_CHECK_TIMEOUT_MS"] = null, ["LISTING_SILENCE_MS"] = null };
}
