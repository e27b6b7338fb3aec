using System.Collections.Immutable;
using System.Net.Sockets;

namespace Rig;

/// <summary>A TCP proxy between two loopback ports that behaves like a bad link on request.</summary>
public sealed class FaultProxy : IDisposable
{
    private readonly Lock _lock = new();
    private readonly HashSet<ProxiedConnection> _connections = [];
    private readonly DateTime[] _freeAt = new DateTime[2];
    private ImmutableArray<Func<Chunk, Verdict>> _hooks = [];
    private LoopbackListener? _listener;
    private TaskCompletionSource? _silence;
    private int _accepted;
    private long _bytesToServer;
    private long _bytesToClient;

    public FaultProxy(int targetPort)
    {
        TargetPort = targetPort;
        Accept();
    }

    public int Port { get; } = FreePort.Next();

    public int TargetPort { get; private set; }

    /// <summary>One way, so half the round trip. Chunks in flight overlap, as on a real link.</summary>
    public TimeSpan Delay { get; set; }

    /// <summary>What opening a connection costs. On a real link that is one round trip.</summary>
    public TimeSpan ConnectDelay { get; set; }

    /// <summary>Each way, shared by all connections. Zero for no limit. What waits for its turn is buffered, as on a real link.</summary>
    public int BytesPerSecond { get; set; }

    public long BytesToServer => Interlocked.Read(ref _bytesToServer);

    public long BytesToClient => Interlocked.Read(ref _bytesToClient);

    public int AcceptedConnections => Volatile.Read(ref _accepted);

    public int LiveConnections => Connections.Length;

    internal Task Audible => Volatile.Read(ref _silence)?.Task ?? Task.CompletedTask;

    private ProxiedConnection[] Connections
    {
        get
        {
            lock (_lock)
                return [.. _connections];
        }
    }

    /// <summary>Closes every live connection. New ones still work.</summary>
    public void Cut()
    {
        foreach (var connection in Connections)
            connection.Cut();
    }

    /// <summary>Closes the port. Live connections go on.</summary>
    public void Refuse() => Interlocked.Exchange(ref _listener, null)?.Dispose();

    public void Accept() => _listener ??= new(Port, ServeAsync);

    /// <summary>Connections are still accepted, but neither data nor a close gets through until <see cref="Resume"/>.</summary>
    public void GoSilent() => Interlocked.CompareExchange(ref _silence, new(TaskCreationOptions.RunContinuationsAsynchronously), null);

    public void Resume() => Interlocked.Exchange(ref _silence, null)?.SetResult();

    /// <summary>Live connections go silent for good while new ones work, as when a laptop changes networks.</summary>
    public void Strand()
    {
        foreach (var connection in Connections)
            connection.Strand();
    }

    /// <summary>Applies to new connections.</summary>
    public void Retarget(int port) => TargetPort = port;

    /// <summary>Hooks run one at a time, oldest first, until one does not pass. <see cref="HttpFaults"/> has the usual ones.</summary>
    public void AddHook(Func<Chunk, Verdict> hook)
    {
        lock (_lock)
            _hooks = _hooks.Add(hook);
    }

    public void ClearHooks()
    {
        lock (_lock)
            _hooks = [];
    }

    public void Dispose()
    {
        Refuse();
        Cut();
    }

    internal Verdict Judge(Chunk chunk)
    {
        lock (_lock)
            return _hooks.Select(hook => hook(chunk)).FirstOrDefault(verdict => verdict != Verdict.Pass, Verdict.Pass);
    }

    /// <summary>Waits for the time that so many bytes take, after all that came before them.</summary>
    internal Task TakeTurnAsync(Direction direction, int bytes, CancellationToken cut)
    {
        if (BytesPerSecond is not (> 0 and var rate))
            return Task.CompletedTask;
        lock (_lock)
        {
            var (now, way) = (DateTime.UtcNow, (int)direction);
            _freeAt[way] = (_freeAt[way] > now ? _freeAt[way] : now).AddSeconds((double)bytes / rate);
            return Task.Delay(_freeAt[way] - now, cut);
        }
    }

    internal void Count(Direction direction, int bytes) =>
        Interlocked.Add(ref direction == Direction.ToServer ? ref _bytesToServer : ref _bytesToClient, bytes);

    private async Task ServeAsync(Socket client)
    {
        using var connection = new ProxiedConnection(this, Interlocked.Increment(ref _accepted), client);
        lock (_lock)
            _connections.Add(connection);
        await connection.RunAsync();
        lock (_lock)
            _connections.Remove(connection);
    }
}
