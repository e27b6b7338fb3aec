using OpenCode.Client;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Connections;

/// <summary>One attempt to find an instance again after a cut. Its tunnel may have come back on another port.</summary>
internal static class Reconnection
{
    /// <summary>A launch that was only cut is back within this. After it, a namesake in its place means a restart.</summary>
    private static readonly TimeSpan ToReturn = TimeSpan.FromSeconds(5);

    /// <param name="attachedTo">Set if only the same launch will do. Otherwise any instance of the same name does.</param>
    /// <exception cref="OpenCodeException">It is not back yet.</exception>
    /// <exception cref="LinkLostException">It will not come back.</exception>
    public static async Task<Instance> FindAsync(
        InstanceRegistry registry, Instance lost, Identity? attachedTo, TimeSpan downFor, CancellationToken cancellation)
    {
        var fleet = await registry.RefreshAsync(cancellation);
        var namesake = fleet.FindNamesake(lost.Endpoint);
        var candidate = attachedTo is null ? namesake : fleet.FindLaunch(lost.Endpoint);
        if (candidate is not null)
            return candidate;
        var wasRestarted = attachedTo is not null && namesake?.Endpoint.Fingerprint == attachedTo.Fingerprint;
        if (wasRestarted && downFor > ToReturn)
            throw new LinkLostException(lost, "its OpenCode was restarted, which ends any turn that was running");
        throw new OpenCodeException(Fault.Unreachable, "it disconnected from its relay");
    }

    /// <exception cref="OpenCodeException">It does not answer yet, or another does.</exception>
    public static async Task VerifyAsync(Instance candidate, Identity? attachedTo, CancellationToken cancellation)
    {
        await VerifyInTimeAsync(candidate, cancellation);
        if (attachedTo is not null && !await HasIdentityAsync(candidate, attachedTo, cancellation))
            throw new OpenCodeException(Fault.WrongInstance, "another OpenCode answers in its place");
    }

    private static async Task<bool> HasIdentityAsync(Instance candidate, Identity attachedTo, CancellationToken cancellation) =>
        candidate.Identity == attachedTo || await candidate.HadFingerprintAsync(attachedTo.Fingerprint, cancellation);

    /// <summary>A silent port is soon left, to see whether the tunnel is back on another.</summary>
    private static async Task VerifyInTimeAsync(Instance candidate, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var verifying = candidate.VerifyAsync(stop.Token);
        await candidate.Link.RequireSignAsync(verifying, candidate.Link.Patience / 2, stop);
        await verifying;
    }
}
