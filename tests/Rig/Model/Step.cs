namespace Rig;

/// <summary>
/// One reply of the model, as actions played in order: <c>new Step().Say("a").WaitAt(gate).Say("b")</c>.
/// A string or a tool call by itself converts to a step.
/// </summary>
public sealed class Step
{
    public const int DefaultInputTokens = 100;
    public const int DefaultOutputTokens = 20;

    private readonly List<Func<CompletionStream, Task>> _actions = [];
    private (int Input, int Output) _tokens = (DefaultInputTokens, DefaultOutputTokens);

    public static implicit operator Step(string text) => new Step().Say(text);

    public static implicit operator Step(ToolCall call) => new Step().Call(call);

    public Step Say(params IEnumerable<string> chunks) => Each(chunks, (reply, chunk) => reply.TextAsync(chunk));

    public Step Think(params IEnumerable<string> chunks) => Each(chunks, (reply, chunk) => reply.ReasoningAsync(chunk));

    public Step Call(params IEnumerable<ToolCall> calls) => Each(calls, (reply, call) => reply.CallAsync(call));

    public Step WaitAt(Gate gate) => Then(reply => gate.PassAsync(reply.HungUp));

    public Step Delay(TimeSpan delay) => Then(reply => Task.Delay(delay, reply.HungUp));

    /// <summary>Runs the test's own code, such as taking a timestamp, between two chunks.</summary>
    public Step Do(Action action) => Then(_ =>
    {
        action();
        return Task.CompletedTask;
    });

    /// <summary>Holds the reply while something else happens, such as a person typing.</summary>
    public Step Await(Func<Task> action) => Then(_ => action());

    /// <summary>The socket closes in the middle of the response.</summary>
    public Step Drop() => Then(reply =>
    {
        reply.Drop();
        return Task.CompletedTask;
    });

    /// <param name="reason">In the provider's words, such as "length". Null leaves it out.</param>
    public Step FinishWith(string? reason) => Then(reply =>
    {
        reply.FinishReason = reason;
        return Task.CompletedTask;
    });

    public Step Overflow() => Fail(400, "prompt is too long: 300000 tokens > 200000 maximum");

    /// <summary>Answers with an HTTP error, or with an error event if text has already gone out.</summary>
    /// <param name="times">After this many failures the step goes on to its later actions.</param>
    public Step Fail(int status, string message, TimeSpan? retryAfter = null, int times = int.MaxValue)
    {
        var failures = 0;
        return Then(reply => Interlocked.Increment(ref failures) <= times ? reply.FailAsync(status, message, retryAfter) : Task.CompletedTask);
    }

    public Step Tokens(int input, int output)
    {
        _tokens = (input, output);
        return this;
    }

    internal async Task PlayAsync(CompletionStream reply)
    {
        foreach (var action in _actions)
        {
            await action(reply);
            if (reply.HasFailed)
                return;
        }

        await reply.FinishAsync(_tokens.Input, _tokens.Output);
    }

    private Step Each<T>(IEnumerable<T> items, Func<CompletionStream, T, Task> send) => Then(async reply =>
    {
        foreach (var item in items)
            await send(reply, item);
    });

    private Step Then(Func<CompletionStream, Task> action)
    {
        _actions.Add(action);
        return this;
    }
}
