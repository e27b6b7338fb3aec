using System.Reflection;
using Xunit.Sdk;
using Xunit.v3;

namespace Rig;

/// <summary>
/// Gives a theory its OpenCode versions. The quick suite runs the one on which the behaviour is most at risk, and the
/// slow suite the others.
/// </summary>
/// <param name="others">Every other pinned version, unless some are named.</param>
internal sealed class QuickOnAttribute(string quick, params string[] others) : DataAttribute
{
    /// <summary>Values of a second parameter, each of which is tried on each version.</summary>
    public string[] With { get; set; } = [];

    /// <summary>CI runs the others too.</summary>
    public bool AllInCi { get; set; }

    public override bool SupportsDiscoveryEnumeration() => true;

    public override ValueTask<IReadOnlyCollection<ITheoryDataRow>> GetData(MethodInfo testMethod, DisposalTracker disposalTracker)
    {
        var versions = new[] { quick }.Union(others.Length > 0 ? others : OpenCodeBinaries.All);
        return new([.. versions.SelectMany(version => With.Length == 0 ? [Row(version)] : With.Select(value => Row(version, value)))]);
    }

    private TheoryDataRow Row(params object[] arguments) =>
        quick.Equals(arguments[0]) ? new(arguments) : new TheoryDataRow(arguments).WithTrait("Suite", "Slow").WithTrait("Extra", AllInCi ? "Ci" : "No");
}
