using System.Collections.Concurrent;
using System.Net.Sockets;

namespace Rig;

/// <summary>
/// An OpenAI-compatible provider on loopback. A prompt that contains a script's marker gets that script's steps,
/// one for each time OpenCode comes back with tool results. Any other prompt gets "echo: " and itself.
/// </summary>
public sealed class ScriptedModel : IDisposable
{
    /// <summary>In the answer to every request for a title or a summary. Those are not recorded.</summary>
    public const string Title = "Scripted title";

    /// <summary>The answer once a script has no more steps.</summary>
    public const string EndOfScript = "done";

    private readonly ConcurrentDictionary<string, Step[]> _scripts = new();
    private readonly ConcurrentDictionary<string, Func<Step>> _plays = new();
    private readonly Journal<ModelRequest> _requests = new();
    private readonly Journal<string> _refused = new();
    private readonly CancellationTokenSource _stopping = new();
    private readonly LoopbackListener _listener;

    public ScriptedModel() => _listener = new(Port, ServeAsync);

    public int Port { get; } = FreePort.Next();

    public string Url => $"http://127.0.0.1:{Port}";

    /// <summary>What it calls every session.</summary>
    public string SessionTitle { get; set; } = Title;

    public IReadOnlyList<ModelRequest> Requests => _requests.Entries;

    /// <summary>The first lines of requests that were not for a completion, which all get 404.</summary>
    public IReadOnlyList<string> Refused => _refused.Entries;

    /// <summary>One that no other test sharing this model uses.</summary>
    public static string NewMarker() => $"marker-{Guid.NewGuid().ToString("N")[..12]}";

    /// <summary>Returns the marker. Of several markers in one prompt, the longest wins.</summary>
    public string On(string marker, params Step[] steps)
    {
        _scripts[marker] = steps;
        return marker;
    }

    /// <summary>Registers the steps under a new marker, and returns it for use as the prompt.</summary>
    public string Script(params Step[] steps) => On(NewMarker(), steps);

    /// <summary>
    /// Unlike a script, a play gives its next step to every request whose conversation holds its marker, whatever has
    /// been said since. So it goes on through retries, typed messages and compactions. Returns the marker.
    /// </summary>
    public string Play(params Step[] steps)
    {
        var left = new ConcurrentQueue<Step>(steps);
        return Play(() => left.TryDequeue(out var step) ? step : EndOfScript);
    }

    public string Play(Func<Step> next)
    {
        var marker = NewMarker();
        _plays[marker] = next;
        return marker;
    }

    public IReadOnlyList<ModelRequest> RequestsWith(string marker) => [.. Requests.Where(request => Has(request, marker))];

    /// <summary>Counts first steps only, so a prompt delivered once counts 1 however many tools it runs. Retries count.</summary>
    public int AskCount(string marker) => RequestsWith(marker).Count(request => request.StepIndex == 0);

    /// <summary>The first such request, whether it came before this call or comes after.</summary>
    public async Task<ModelRequest> AskedAsync(string marker, int step = 0, TimeSpan? within = null) =>
        await Wait.For(
            _requests.FindAsync(request => Has(request, marker) && request.StepIndex == step),
            $"the model to be asked for step {step} of \"{marker}\"",
            within,
            LastPrompts)
        ?? throw new ObjectDisposedException(nameof(ScriptedModel));

    public void Dispose()
    {
        _listener.Dispose();
        _stopping.Cancel();
        _requests.Close();
    }

    private static bool Has(ModelRequest request, string marker) => request.Prompt.Contains(marker, StringComparison.Ordinal);

    private string LastPrompts() =>
        "Last prompts:\n" + string.Join('\n', Requests.TakeLast(10).Select(request => $"  step {request.StepIndex}: {request.Prompt[..Math.Min(request.Prompt.Length, 200)]}"));

    private async Task ServeAsync(Socket socket)
    {
        await using var stream = new NetworkStream(socket, ownsSocket: true);
        using var hangUp = CancellationTokenSource.CreateLinkedTokenSource(_stopping.Token);
        ModelRequest? request = null;
        try
        {
            var http = await HttpRequest.ReadAsync(stream, hangUp.Token);
            if (!http.Line.StartsWith("POST /v1/chat/completions", StringComparison.Ordinal))
            {
                _refused.Add(http.Line);
                await new CompletionStream(stream, "", hangUp.Token).FailAsync(404, "The tests have no network.");
                return;
            }

            request = new(http.Body);
            if (!request.IsHousekeeping)
                _requests.Add(request);
            _ = CancelOnCloseAsync(stream, hangUp);
            await StepFor(request).PlayAsync(new(stream, request.Model, hangUp.Token));
            socket.Shutdown(SocketShutdown.Send);
        }
        catch (Exception error) when (LoopbackListener.IsDisconnect(error))
        {
            request?.NoteHangUp();
        }
    }

    private Step StepFor(ModelRequest request)
    {
        // A summary repeats the play's marker, since it replaces the conversation that held it.
        var play = _plays.Keys.MaxBy(marker => request.Body.LastIndexOf(marker, StringComparison.Ordinal));
        play = play is not null && request.Body.Contains(play, StringComparison.Ordinal) ? play : null;
        if (request.IsHousekeeping)
            return $"{(request.IsV2Compaction ? "## Objective\n- " : "")}{SessionTitle} {play}".TrimEnd();
        if (play is not null)
            return _plays[play]();
        var marker = _scripts.Keys.Where(marker => Has(request, marker)).MaxBy(marker => marker.Length);
        return marker is null ? $"echo: {request.Prompt}" : _scripts[marker].ElementAtOrDefault(request.StepIndex) ?? EndOfScript;
    }

    // The client has nothing more to send, so a read ends only when the connection does.
    private static async Task CancelOnCloseAsync(Stream stream, CancellationTokenSource hangUp)
    {
        await ((Task)stream.CopyToAsync(Stream.Null)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        try
        {
            await hangUp.CancelAsync();
        }
        catch (ObjectDisposedException)
        {
            // The reply was already complete.
        }
    }
}
