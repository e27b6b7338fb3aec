using System.Diagnostics.CodeAnalysis;
using OpenCode.Client;
using OpenCodeRelayMcp.Transports;

namespace OpenCodeRelayMcp.Instances;

/// <summary>Saves round trips in a new process's first call, by what the registration says. None of it is believed unchecked.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore never makes a wait handle.")]
internal sealed class HeadStart(Endpoint endpoint, Link link, InstanceFolders folders)
{
    /// <summary>As many as a call asks questions at once.</summary>
    private const int SparesForOwnFolder = 12;

    private const int SparesForEachOpenFolder = 7;
    private const int MostSpares = 64;

    private readonly SemaphoreSlim _presuming = new(1);
    private volatile bool _hasPresumed;
    private bool _hasOpenedSpares;

    public bool IsPossible => !_hasPresumed && endpoint is { Version: not null, Directory: not null, Fingerprint: not null };

    /// <param name="take">Gets a client for the registered version, which spares finding out the dialect.</param>
    public async Task PresumeOnceAsync(Action<IOpenCode> take, CancellationToken cancellation)
    {
        await _presuming.WaitAsync(cancellation);
        try
        {
            if (!IsPossible)
                return;
            if (Dialects.AsksBeforePresuming(endpoint.Version!))
                OpenSparesOnce();
            if (await Dialects.PresumeAsync(link, endpoint.Version!, endpoint.Directory!, folders.Scope, cancellation) is { } presumed)
                take(presumed);
            _hasPresumed = true;
        }
        finally
        {
            _presuming.Release();
        }
    }

    /// <summary>The questions that must wait for a first answer then find their connections open.</summary>
    public void OpenSparesOnce()
    {
        if (Interlocked.Exchange(ref _hasOpenedSpares, true))
            return;
        var openFolders = folders.Published.Report?.InUse.Count(folder => folder.IsOpen) ?? 0;
        link.OpenSpares(Math.Min(MostSpares, SparesForOwnFolder + (openFolders * SparesForEachOpenFolder)));
    }
}
