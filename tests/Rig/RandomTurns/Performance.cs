using System.Collections.Concurrent;

namespace Rig;

/// <summary>Plays a list of beats to one session of a real OpenCode, and keeps what the model said.</summary>
internal sealed class Performance : IDisposable
{
    /// <summary>OpenCode 2 holds text back for 100 ms, and would lose it with a stream that breaks sooner.</summary>
    private static readonly TimeSpan ForTextToArrive = TimeSpan.FromMilliseconds(200);

    private readonly OpenCodeServer _openCode;
    private readonly Desk _desk;
    private readonly IReadOnlyList<Beat> _beats;
    private readonly ConcurrentQueue<(Beat Beat, string Text)> _played = new();
    private readonly ConcurrentQueue<Task> _interferences = new();
    private readonly ConcurrentQueue<ShellGate> _gates = new();
    private readonly ConcurrentQueue<Action> _background = new();

    public Performance(OpenCodeServer openCode, Desk desk, IReadOnlyList<Beat> beats)
    {
        (_openCode, _desk, _beats) = (openCode, desk, beats);
        Prompt = openCode.Model.Play(NextStep);
    }

    public string Prompt { get; }

    /// <summary>The first beat waits for this.</summary>
    public Func<Task> Opening { get; init; } = () => Task.CompletedTask;

    /// <summary>Runs just before the provider turns the turn down for good.</summary>
    public Action BeforeRejection { get; init; } = () => { };

    /// <summary>In the order in which OpenCode asked.</summary>
    public IReadOnlyList<(Beat Beat, string Text)> Played => [.. _played];

    public bool HasBackgroundWork => !_background.IsEmpty;

    public Task InterferencesDoneAsync() => Task.WhenAll(_interferences);

    public void EndBackgroundWork()
    {
        while (_background.TryDequeue(out var end))
            end();
    }

    public void Dispose()
    {
        EndBackgroundWork();
        foreach (var gate in _gates)
            gate.Dispose();
    }

    private Step NextStep()
    {
        var number = _played.Count;
        var beat = _beats.ElementAtOrDefault(number) ?? new(Move.Stop, Interference.None, default);
        var text = $"<piece {number}>";
        _played.Enqueue((beat, text));

        var step = number == 0 ? new Step().Await(Opening) : new Step();
        var canHoldTool = beat.Move is Move.RunCommand or Move.Subagent;
        var moment = beat.Moment == Moment.InTool && !canHoldTool ? Moment.AfterText : beat.Moment;
        if (moment == Moment.BeforeText || beat.IsRefused)
            step.Await(Interfere);
        if (!beat.IsRefused)
            step.Say(text[..3], text[3..]);
        if (beat.IsBroken)
            step.Delay(ForTextToArrive);
        if (moment == Moment.AfterText && !beat.IsRefused)
            step.Await(Interfere);
        if (beat.Interference == Interference.Escape && moment != Moment.InTool)
            return step.WaitAt(new Gate());
        return End(step, beat.Move, number, moment == Moment.InTool ? Interfere : () => Task.CompletedTask);

        Task Interfere()
        {
            var interference = InterfereAsync(beat.Interference, number);
            _interferences.Enqueue(interference);
            return interference;
        }
    }

    private Step End(Step step, Move move, int number, Func<Task> inTool) => move switch
    {
        Move.WriteFile => step.Await(_desk.SnapshotTakenAsync).Call(_openCode.Tools.Write($"{Prompt}-{number}.txt", "written\n")),
        Move.RunCommand => step.Call(CommandHeldFor(inTool)),
        Move.RunCommandButSayStop => step.Call(_openCode.Tools.Shell("true")).FinishWith("stop"),
        Move.Subagent => step.Call(_openCode.Tools.Subagent(_openCode.Model.Script(new Step().Await(inTool).Say("the subagent's words")))),
        Move.BackgroundCommand => step.Call(BackgroundCommand()),
        Move.BackgroundSubagent => step.Call(BackgroundSubagent()),
        Move.Drop => step.Drop(),
        Move.ErrorInStream => step.Fail(500, "The stream broke"),
        Move.OutputLimit => step.FinishWith("length"),
        Move.ContentFilter => step.FinishWith("content_filter"),
        Move.UnknownReason => step.FinishWith("weather"),
        Move.NoReason => step.FinishWith(null),
        Move.ToolCallsWithNone => step.FinishWith("tool_calls"),
        Move.Overflow => step.Overflow(),
        Move.RateLimit => step.Fail(429, "Slow down", TimeSpan.FromMilliseconds(100)),
        Move.Rejected => step.Do(BeforeRejection).Fail(400, "Your credit is used up"),
        _ => step,
    };

    private Task InterfereAsync(Interference interference, int number)
    {
        if (interference == Interference.BackgroundWorkEnds)
            EndBackgroundWork();
        return interference switch
        {
            Interference.Typing => _desk.TypeAsync($"typed {number}"),
            Interference.Notice => _desk.PostNoticeAsync($"notice {number}"),
            Interference.Escape => _desk.PressEscapeAsync(),
            _ => Task.CompletedTask,
        };
    }

    private ToolCall CommandHeldFor(Func<Task> action)
    {
        var gate = NewGate();
        _ = Task.Run(async () =>
        {
            await gate.ReachedAsync();
            await action();
            gate.Open();
        });
        return _openCode.Tools.Shell(gate.Command);
    }

    private ToolCall BackgroundCommand()
    {
        var gate = NewGate();
        _background.Enqueue(gate.Open);
        return _openCode.Tools.BackgroundShell(gate.Command);
    }

    private ToolCall BackgroundSubagent()
    {
        var gate = new Gate();
        _background.Enqueue(gate.Open);
        return _openCode.Tools.BackgroundSubagent(_openCode.Model.Script(new Step().WaitAt(gate).Say("the subagent's words")));
    }

    private ShellGate NewGate()
    {
        var gate = new ShellGate();
        _gates.Enqueue(gate);
        return gate;
    }
}
