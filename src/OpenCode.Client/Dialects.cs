using OpenCode.Client.Http;
using OpenCode.Client.V1;
using OpenCode.Client.V2;

namespace OpenCode.Client;

public static class Dialects
{
    /// <summary>Every version answers this in some way, at once and without loading a folder.</summary>
    internal static Route Probe => V1Routes.Health;

    /// <summary>Whether <see cref="PresumeAsync"/> has to ask before its client can be used.</summary>
    public static bool AsksBeforePresuming(string version) => new Traits(version).Dialect == 2;

    /// <summary>A client for what a registration says is there. Nothing that it answers counts until it has identified itself.</summary>
    /// <param name="directory">As OpenCode spells it.</param>
    /// <returns>Null if the version names no dialect, or the wrong one.</returns>
    public static async Task<IOpenCode?> PresumeAsync(
        Link link, string version, string directory, FolderScope scope, CancellationToken cancellation)
    {
        var there = new FolderLink(link, scope.Home);
        if (new Traits(version).Dialect == 1)
            return new V1Client(there, version, scope, directory);
        if (!AsksBeforePresuming(version) || await TryOlderAsync(link, cancellation) is not null)
            return null;
        return new V2Client(there, new(version, Pid: 0), scope, directory);
    }

    /// <summary>Each dialect answers the other's routes with its web app, so only the content tells them apart.</summary>
    public static async Task<IOpenCode> DetectAsync(Link link, CancellationToken cancellation)
    {
        if (await TryOlderAsync(link, cancellation) is { } older)
            return older;
        return await V2Client.ConnectAsync(new(link, folder: null), cancellation).UnlessMissing()
            ?? throw OpenCodeException.NotOpenCode("has none of its routes");
    }

    /// <summary>
    /// This comes before any route of the newer dialect, which OpenCode 1.2 would pass on to a public site with the
    /// password.
    /// </summary>
    private static async Task<IOpenCode?> TryOlderAsync(Link link, CancellationToken cancellation)
    {
        try
        {
            return await V1Client.ConnectAsync(new(link, folder: null), cancellation);
        }
        catch (OpenCodeException failure) when (failure.Fault is Fault.NotOpenCode or Fault.NotFound)
        {
            return null;
        }
    }
}
