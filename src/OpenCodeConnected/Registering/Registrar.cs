using System.Diagnostics;
using System.Threading.Channels;
using OpenCode.Client;
using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.Startup;
using OpenCodeConnected.Tunnel;

namespace OpenCodeConnected.Registering;

internal sealed record RegistrarAnswer(string Word, string Rest)
{
    public bool Ok => Word is "ok";
}

/// <summary>A conversation with <c>registrar.sh</c>, which runs beside the registry: here, or on the relay at the far end of ssh.</summary>
internal sealed class Registrar : IAsyncDisposable
{
    /// <summary>Reads the script from its first line of input. It means the same to every login shell, csh and fish included.</summary>
    private const string Bootstrap = "read -r mark script && eval \"$(printf %b \"$script\")\"";

    /// <summary>Sets answers apart from whatever a login script prints.</summary>
    private const string Mark = "opencode-relay:";

    // gcloud, a jump host or a hardware key can make a login slow.
    private static readonly TimeSpan LoginPatience = TimeSpan.FromSeconds(45);
    private static readonly TimeSpan PatienceAfterWake = TimeSpan.FromSeconds(1.5);

    // The script is sent as a comment, so a restricted account that runs its own copy passes over it.
    private static readonly string ScriptLine =
        "# " + Command.Script(typeof(Registrar), "registrar.sh").Replace("\\", "\\\\").Replace("\n", "\\n") + "\n";

    private readonly GuardedProcess _child;
    private readonly OutputTail _errors;
    private readonly SshCommand? _ssh;
    private readonly ForwardReport _forwards;
    private readonly SemaphoreSlim _writing = new(1);
    private readonly bool _stopsAtAnyForwardFailure;
    private readonly Channel<RegistrarAnswer> _answers = Channel.CreateBounded<RegistrarAnswer>(16);

    public Registrar(SshCommand? ssh, Forward? forward = null, SshWorkarounds? workarounds = null)
    {
        workarounds ??= new();
        _ssh = ssh;
        _forwards = new(forward);
        _stopsAtAnyForwardFailure = !workarounds.ToleratesOtherForwards;
        _child = new GuardedProcess(ssh?.Running($"sh -c '{Bootstrap}'", forward, workarounds) ?? Command.Shell("-c", Bootstrap));
        _errors = new OutputTail(_child.Process.Errors, line => _forwards.Read(line) && SshFailures.IsWorthKeeping(line));
        Ended = Task.WhenAny(ReadAnswersAsync(), _child.Exited);
    }

    public Task Ended { get; }

    /// <summary>How long an answer may take, once the login is done.</summary>
    public TimeSpan Patience { get; init; } = Timeouts.Default.Silence;

    /// <summary>How long the latest answer took.</summary>
    public TimeSpan RoundTrip { get; private set; }

    public Task NextCaller => _forwards.NextCaller;

    /// <summary>The registry folder, once open. A restricted account has its own, whatever was asked for.</summary>
    public string? Folder { get; private set; }

    /// <summary>Once this is cancelled, the machine has slept and the link is probably dead, so an answer must come quickly.</summary>
    public CancellationToken Woke { get; set; }

    public string LastError => _errors.SoFar is [.., var last] ? last : "";

    /// <summary>ssh hears about its forward before the script starts, and exits if that failed: an answer proves the port is bound.</summary>
    public async Task OpenAsync(string folder, CancellationToken ct)
    {
        if (await ExchangeAsync(ScriptLine, LoginPatience, ct) is not { Word: "ready", Rest: "1" })
            throw new RegistrationException(FailureKind.Refused, "The relay's forced command is another version of registrar.sh. Install this version's copy there.");
        Folder = (await ExchangeAsync($"folder\n{folder}\n", Patience, ct)).Rest;

        // If ssh was told to carry on after a failed forward, only its log shows whether ours was bound.
        if (!_stopsAtAnyForwardFailure && await Task.WhenAny(_forwards.Bound, Task.Delay(Patience, ct)) != _forwards.Bound)
            throw new RegistrationException(FailureKind.Refused, "ssh did not confirm the forward. Give the relay a Host entry without LocalForward, RemoteForward or DynamicForward.");
        if (_forwards.Bound is { IsCompleted: true, Result: false })
            throw SshFailures.Explain(await _errors.LastAsync(), null);
    }

    /// <param name="request">A verb and its fields, none with a line break. An empty request just takes the next answer.</param>
    public async Task<RegistrarAnswer> AskAsync(string[] request, CancellationToken ct)
    {
        var answer = await ExchangeAsync(string.Concat(request.Select(line => line + "\n")), Patience, ct);
        // A banner or an old complaint must not be given as the reason for a later end.
        if (answer.Ok)
            _errors.Clear();
        return answer;
    }

    /// <summary>It has no answer, so it can go out while a request waits for one.</summary>
    public Task BeatAsync(CancellationToken ct) => WriteAsync("beat\n", ct);

    public async Task<RegistrationException> WhyItEndedAsync()
    {
        await Task.WhenAny(_child.Exited, Task.Delay(500));
        var exitCode = await _child.StopAsync();
        var lines = await _errors.LastAsync();
        if (_forwards.AnotherFailed && Folder is null && _stopsAtAnyForwardFailure)
            return new(FailureKind.OtherForwardFailed, "A forward in your ssh configuration failed, so the launcher goes on without it.");
        if (_forwards.AnotherFailed && Folder is null && lines.Count == 0)
            return new(FailureKind.Refused, "ssh gave up over a forward of your own. Take ExitOnForwardFailure out of RELAY_SSH_CMD.");
        return _ssh is null
            ? new RegistrationException(FailureKind.Unreachable, $"The shell that keeps the registration ended with exit code {exitCode}. {LastError}")
            : SshFailures.Explain(lines, exitCode);
    }

    /// <param name="release">Wait for the files to go, briefly: over a dead link they go when the relay notices.</param>
    public async Task CloseAsync(bool release)
    {
        _answers.Writer.TryComplete();
        await _child.Process.Input.DisposeAsync();
        if (release && Folder is not null)
            await Task.WhenAny(Ended, Task.Delay(TimeSpan.FromSeconds(2)));
        await _child.DisposeAsync();
    }

    public async ValueTask DisposeAsync() => await CloseAsync(release: true);

    private async Task<RegistrarAnswer> ExchangeAsync(string text, TimeSpan patience, CancellationToken ct)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(ct);
        await using var hurry = Woke.Register(() => deadline.CancelAfter(PatienceAfterWake));
        try
        {
            var (asked, receipts) = (Stopwatch.GetTimestamp(), _forwards.Receipts);
            var answering = WriteAndReadAsync(text, deadline.Token);

            // On a slow uplink a request can wait behind megabytes of OpenCode's answers. The link is alive while those move.
            while (!await answering.EndsWithinAsync(patience, cancellation: CancellationToken.None) && _forwards.Receipts != receipts)
                receipts = _forwards.Receipts;
            await deadline.CancelAsync();
            var answer = await answering;
            RoundTrip = Stopwatch.GetElapsedTime(asked);
            return answer;
        }
        catch (ChannelClosedException)
        {
            throw await WhyItEndedAsync();
        }
        catch (OperationCanceledException) when (!ct.IsCancellationRequested)
        {
            var when = Woke.IsCancellationRequested ? "after this machine woke" : $"for {patience.TotalSeconds:0} s";
            throw new RegistrationException(FailureKind.Silent, _ssh is null
                ? $"The registry folder did not respond {when}. Check its disk."
                : $"The relay was silent {when}. Check the network. {LastError}");
        }
    }

    private async Task<RegistrarAnswer> WriteAndReadAsync(string text, CancellationToken ct)
    {
        await WriteAsync(text, ct);
        return await _answers.Reader.ReadAsync(ct);
    }

    private async Task WriteAsync(string text, CancellationToken ct)
    {
        await _writing.WaitAsync(ct);
        try
        {
            await Pipes.TryWriteAsync(_child.Process.Input, text, ct);
        }
        finally
        {
            _writing.Release();
        }
    }

    private async Task ReadAnswersAsync()
    {
        await foreach (var line in Pipes.LinesAsync(_child.Process.Output))
        {
            var start = line.IndexOf(Mark, StringComparison.Ordinal);
            if (start < 0)
                continue;
            var parts = line[(start + Mark.Length)..].Split(' ', 2);
            if (await _answers.Writer.WaitToWriteAsync())
                _answers.Writer.TryWrite(new(parts[0], parts is [_, var rest] ? rest : ""));
        }
        _answers.Writer.TryComplete();
    }
}
