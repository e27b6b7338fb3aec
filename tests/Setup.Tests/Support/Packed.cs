namespace Setup.Tests;

/// <summary>What scripts/pack makes of the programs under test.</summary>
public sealed class Packed : IDisposable
{
    private readonly TempFolder _output = new();

    public string Folder => _output.Path;

    /// <summary>This system's.</summary>
    public string Archive => Directory.GetFiles(Folder, "*.tar.gz").Single();

    public static async Task<Packed> MakeAsync()
    {
        var packed = new Packed();
        using var checkout = Checkout.Copy().WithStandInSdk();
        var system = Command.Run("bash", "-c", ". \"$0\" && this_system", checkout.Script("lib/common.sh")).Trim();
        (await checkout.RunAsync("pack", "--output", packed.Folder, system)).Succeeded();
        return packed;
    }

    public void Dispose() => _output.Dispose();
}
