using System.Diagnostics;
using OpenCodeRelay.Registry;

namespace OpenCodeRelayMcp.Instances;

/// <summary>The latest that one launcher has said of its folders. Its own instance and its projects share it.</summary>
internal sealed class PublishedFolders
{
    private volatile FolderReport? _report;
    private long _receivedAt;

    /// <summary>Null for a launcher that says nothing of them, and for a server that has no launcher.</summary>
    public FolderReport? Report => _report;

    /// <summary>A <see cref="Stopwatch"/> timestamp.</summary>
    public long ReceivedAt => Volatile.Read(ref _receivedAt);

    public void Update(FolderReport? report)
    {
        if (!ReferenceEquals(Interlocked.Exchange(ref _report, report), report))
            Volatile.Write(ref _receivedAt, Stopwatch.GetTimestamp());
    }
}
