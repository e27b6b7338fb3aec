using System.Security.Cryptography;

namespace Rig;

/// <summary>The pinned npm packages, which scripts/lib/clients.sh puts in the user's cache.</summary>
public static class NodePackages
{
    public static string Manifest { get; } = Path.Combine(Repository.Root, "tests/Setup.Tests/Clients/node");

    public static string Modules
    {
        get
        {
            var pins = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(Path.Combine(Manifest, "package-lock.json"))))[..16];
            var modules = Path.GetFullPath($"../../../clients/{pins}/node_modules", OpenCodeBinaries.PathOf(OpenCodeBinaries.V2));
            return Directory.Exists(modules) ? modules : throw new DirectoryNotFoundException($"{modules} is missing. Run scripts/test, which fetches it.");
        }
    }

    public static string Program(string name) => Path.Combine(Modules, ".bin", name);
}
