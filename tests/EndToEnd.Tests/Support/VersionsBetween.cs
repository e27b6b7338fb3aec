using System.Reflection;
using Xunit.Sdk;
using Xunit.v3;

namespace EndToEnd.Tests;

/// <summary>Gives a theory the releases between the oldest and 1.19, in the slow suite. CI runs the last of them too.</summary>
internal sealed class VersionsBetweenAttribute : DataAttribute
{
    public override bool SupportsDiscoveryEnumeration() => true;

    public override ValueTask<IReadOnlyCollection<ITheoryDataRow>> GetData(MethodInfo testMethod, DisposalTracker disposalTracker) =>
        new([.. OpenCodeBinaries.Between.Select(Row)]);

    private static TheoryDataRow Row(string version)
    {
        var row = new TheoryDataRow(version).WithTrait("Suite", "Slow");
        return version == OpenCodeBinaries.Earlier ? row.WithTrait("Extra", "Ci") : row;
    }
}
