namespace EndToEnd.Tests;

public static class Versions
{
    public static TheoryData<string> All => [.. OpenCodeBinaries.All];

    /// <summary>The newest of each dialect.</summary>
    public static TheoryData<string> Current => [OpenCodeBinaries.V1, OpenCodeBinaries.V2];

    public static TheoryData<string> V1 => [OpenCodeBinaries.Oldest, OpenCodeBinaries.V1];
}
