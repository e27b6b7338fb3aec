namespace OpenCodeConnected.Tunnel;

/// <summary>Reads from ssh's log how the launcher's own forward fares, among any that the user's configuration adds.</summary>
internal sealed class ForwardReport(Forward? own)
{
    private const string RemoteFailure = "remote port forwarding failed for listen ";

    private static readonly string[] LocalFailures =
        ["cannot listen to port", "Could not request local forwarding", "unix_listener: ", "bind ["];

    private readonly TaskCompletionSource<bool> _bound = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile TaskCompletionSource _caller = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Rises each time that the relay confirms about 100 kB of what this machine is sending.</summary>
    public int Receipts { get; private set; }

    /// <summary>Completes when the next connection comes through the forward.</summary>
    public Task NextCaller => _caller.Task;

    /// <summary>Completes once ssh has said whether the relay bound the port.</summary>
    public Task<bool> Bound => _bound.Task;

    public bool AnotherFailed { get; private set; }

    /// <returns>False for a line about another forward, which explains nothing that concerns the launcher.</returns>
    public bool Read(string line)
    {
        if (line.Contains($"client_request_forwarded_tcpip: listen 127.0.0.1 port {own?.RelayPort},", StringComparison.Ordinal))
        {
            (var called, _caller) = (_caller, new(TaskCreationOptions.RunContinuationsAsynchronously));
            called.SetResult();
        }

        if (line.Contains(": rcvd adjust ", StringComparison.Ordinal))
            Receipts++;
        if (line.Contains($"remote forward success for: listen 127.0.0.1:{own?.RelayPort},", StringComparison.Ordinal))
            _bound.TrySetResult(true);
        if (line.TrimEnd().EndsWith($"{RemoteFailure}port {own?.RelayPort}", StringComparison.Ordinal))
        {
            _bound.TrySetResult(false);
            return true;
        }

        var isAnothers = LocalFailures.Append(RemoteFailure).Any(sign => line.Contains(sign, StringComparison.Ordinal));
        AnotherFailed |= isAnothers;
        return !isAnothers;
    }
}
