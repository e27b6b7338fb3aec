namespace EndToEnd.Tests;

public static class Versions
{
    public static TheoryData<string> All => [.. OpenCodeBinaries.All];

    /// <summary>The newest of each dialect.</summary>
    public static TheoryData<string> Current => [OpenCodeBinaries.V1, OpenCodeBinaries.V2];

    public static TheoryData<string> V1 => [OpenCodeBinaries.Oldest, OpenCodeBinaries.V1];

    /// <summary>Every version, of which all but one are left to the slow suite.</summary>
    public static IEnumerable<TheoryDataRow<string>> QuickOn(string quick) => OpenCodeBinaries.All.Select(version =>
    {
        var row = new TheoryDataRow<string>(version);
        if (version != quick)
            row.Traits["Suite"] = ["Slow"];
        return row;
    });
}
