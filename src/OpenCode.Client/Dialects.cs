using OpenCode.Client.V1;
using OpenCode.Client.V2;

namespace OpenCode.Client;

public static class Dialects
{
    /// <summary>Each dialect answers the other's routes with its web app, so only the content tells them apart.</summary>
    public static async Task<IOpenCode> DetectAsync(Link link, CancellationToken cancellation)
    {
        try
        {
            // The older dialect goes first: it would pass an unknown route, credentials included, on to a public site.
            return await V1Client.ConnectAsync(new(link, folder: null), cancellation);
        }
        catch (OpenCodeException failure) when (failure.Fault is Fault.NotOpenCode or Fault.NotFound)
        {
            try
            {
                return await V2Client.ConnectAsync(new(link, folder: null), cancellation);
            }
            catch (OpenCodeException second) when (second.Fault is Fault.NotFound)
            {
                throw OpenCodeException.NotOpenCode("has none of its routes");
            }
        }
    }
}
