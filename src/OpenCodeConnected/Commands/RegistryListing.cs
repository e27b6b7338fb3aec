using OpenCodeConnected.Registering;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Commands;

/// <param name="Contents">As the registrar gave them, and as it wants them back to remove the file.</param>
internal sealed record ListedFile(string Stem, string Contents, Registration Registration);

/// <summary>The registrations in the registry, wherever that is.</summary>
internal sealed record RegistryListing(IReadOnlyList<ListedFile> Files, bool Writable)
{
    public static async Task<RegistryListing> ReadAsync(Registrar registrar, string folder)
    {
        await registrar.OpenAsync(folder, CancellationToken.None);
        List<ListedFile> files = [];
        var answer = await registrar.AskAsync(["list"], CancellationToken.None);
        for (; answer.Word is "file"; answer = await registrar.AskAsync([], CancellationToken.None))
        {
            if (answer.Rest.Split('/', 2) is [var name, var contents] && NameClaim.Read(contents) is { } registration)
                files.Add(new(Path.GetFileNameWithoutExtension(name), contents, registration));
        }
        return new(files, answer.Ok);
    }
}
