using OpenCode.Client;
using OpenCodeRelayMcp.Sending;

namespace OpenCodeRelayMcp.Tools.Arguments;

/// <summary>
/// Works out which of its several jobs a <c>send</c> is for, and refuses arguments that would be lost on it.
/// The arguments are declared in <see cref="ToolSpecs"/>.
/// </summary>
internal sealed class SendArguments(ToolArguments arguments)
{
    private string? Message => arguments.Text(ToolSpecs.Message);

    private string? Step => arguments.Text(CardArguments.Step);

    private string? Session
    {
        get
        {
            var session = arguments.Text(ToolSpecs.Session);
            return SendOrder.NewSession.Equals(session, StringComparison.OrdinalIgnoreCase) ? SendOrder.NewSession : session;
        }
    }

    public SendOrder ToOrder() => ChooseOrder() with
    {
        Worktree = arguments.Text(ToolSpecs.Worktree),
        IfBusy = arguments.Text(ToolSpecs.IfBusy) is { } choice ? Enum.Parse<IfBusy>(choice, ignoreCase: true) : IfBusy.Refuse,
    };

    private SendOrder ChooseOrder()
    {
        // A message beside abort is allowed, and the result says that it was not sent.
        if (arguments.Has(ToolSpecs.Abort))
            return Only("abort", new AbortOrder(Session) { OnlyTurnOf = Step }, ToolSpecs.Abort, ToolSpecs.Message);
        if (arguments.Has(ToolSpecs.Request) || arguments.Has(ToolSpecs.Approve) || arguments.Has(ToolSpecs.Answers))
            return ToAnswer();
        if (arguments.Text(ToolSpecs.Command) is { } command)
            return ToCommand(command.TrimStart('/'));
        if (Message is null && arguments.Has(ToolSpecs.Attach))
            throw new UsageException("message is missing. Files go with a message, which says what to do with them, or with a command.");
        if (Message is null)
            throw new UsageException("message is missing. Give a message, a command, abort, or a request with its answer.");
        return ToPrompt(PromptKind.Text);
    }

    private PromptOrder ToPrompt(PromptKind kind) =>
        new(Session, kind, Message ?? "", Command: null, arguments.Text(ToolSpecs.Agent), arguments.Text(ToolSpecs.Model));

    private SendOrder ToCommand(string command) => command.ToLowerInvariant() switch
    {
        BuiltInCommands.Undo => Only(command, new UndoOrder(Session, IsRedo: false) { OnlyTurnOf = Step }, ToolSpecs.Command),
        BuiltInCommands.Redo => Only(command, new UndoOrder(Session, IsRedo: true), ToolSpecs.Command),
        BuiltInCommands.Compact => Only(command, ToPrompt(PromptKind.Compaction), ToolSpecs.Command),
        BuiltInCommands.Fork when Message is null => Only("fork without a message", new ForkOrder(Session), ToolSpecs.Command),
        BuiltInCommands.Fork => Only(
            command,
            ToPrompt(PromptKind.Text) with { InFork = true },
            [ToolSpecs.Command, ToolSpecs.Message, ToolSpecs.Attach, ToolSpecs.Agent, ToolSpecs.Model]),
        BuiltInCommands.RemoveWorktree => new RemoveWorktreeOrder(ToPrompt(PromptKind.Command) with { Command = command }),
        _ => ToPrompt(PromptKind.Command) with { Command = command },
    };

    private SendOrder ToAnswer()
    {
        var request = arguments.Text(ToolSpecs.Request) ?? throw new UsageException(
            "request is missing. An answer must name the request's id; read or instances shows what is pending.");
        var decision = arguments.Text(ToolSpecs.Approve);
        if (decision == "reject")
            return Only("approve", With(new Rejection(Message)), ToolSpecs.Request, ToolSpecs.Approve, ToolSpecs.Message);
        if (decision is not null)
            return Only($"approve {decision}", With(new Approval(decision == "always")), ToolSpecs.Request, ToolSpecs.Approve);

        // Lists that are all empty answer a form whose fields are all optional.
        if (arguments.Lists(ToolSpecs.Answers) is { Count: > 0 } lists)
            return Only("answers", With(new Answers(lists)), ToolSpecs.Request, ToolSpecs.Answers);
        throw new UsageException("approve or answers is missing. Give approve for a permission request, or answers for a question.");

        AnswerOrder With(Answer answer) => new(Session, request, answer) { FollowsTurn = !arguments.Has(CardArguments.Card) };
    }

    /// <summary>For a job that needs an existing session, and takes only some of the arguments.</summary>
    private SendOrder Only(string job, SendOrder order, params Parameter[] used)
    {
        Parameter[] allowed = [ToolSpecs.Instance, ToolSpecs.Session, ToolSpecs.Worktree, ToolSpecs.IfBusy, ToolSpecs.Wait, .. used];
        var extra = ToolSpecs.Send.Parameters
            .Where(arguments.Has)
            .ExceptBy(allowed.Select(parameter => parameter.Name), parameter => parameter.Name)
            .FirstOrDefault();
        if (extra is not null)
            throw new UsageException($"{extra.Name} cannot go with {job}. Nothing was done; give it in a call of its own.");
        if (order.WantsNewSession)
            throw new UsageException($"session \"new\" cannot go with {job}, which needs an existing session.");
        return order;
    }
}
