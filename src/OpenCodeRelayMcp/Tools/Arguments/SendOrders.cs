using OpenCode.Client;
using OpenCodeRelayMcp.Turns;

namespace OpenCodeRelayMcp.Tools.Arguments;

/// <summary>Works out which of its several jobs a <c>send</c> is for, and refuses arguments that would be lost on it.</summary>
internal static class SendOrders
{
    public static Order From(ToolArguments arguments)
    {
        var session = arguments.Text(ToolSpecs.Session);
        if (Order.NewSession.Equals(session, StringComparison.OrdinalIgnoreCase))
            session = Order.NewSession;
        var (message, command) = (arguments.Text(ToolSpecs.Message), arguments.Text(ToolSpecs.Command)?.TrimStart('/'));

        // A message beside abort has always been allowed; the result says that it was not sent.
        if (arguments.Has(ToolSpecs.Abort))
            return Only("abort", new AbortOrder(session), ToolSpecs.Abort, ToolSpecs.Message);
        if (arguments.Has(ToolSpecs.Request) || arguments.Has(ToolSpecs.Approve) || arguments.Has(ToolSpecs.Answers))
            return ToAnswer();

        var prompt = new PromptOrder(session, PromptKind.Text, message ?? "", null, arguments.Text(ToolSpecs.Agent), arguments.Text(ToolSpecs.Model));
        return command?.ToLowerInvariant() switch
        {
            BuiltInCommands.Undo => Only(command, new UndoOrder(session, IsRedo: false), ToolSpecs.Command),
            BuiltInCommands.Redo => Only(command, new UndoOrder(session, IsRedo: true), ToolSpecs.Command),
            BuiltInCommands.Compact => Only(command, prompt with { Kind = PromptKind.Compaction }, ToolSpecs.Command),
            BuiltInCommands.Fork when message is null => Only("fork without a message", new ForkOrder(session), ToolSpecs.Command),
            BuiltInCommands.Fork => Only(command, prompt with { InFork = true }, ToolSpecs.Command, ToolSpecs.Message, ToolSpecs.Agent, ToolSpecs.Model),
            not null => prompt with { Kind = PromptKind.Command, Command = command },
            null when message is null => throw new UsageException("message is missing. Give a message, a command, abort, or a request with its answer."),
            null => prompt,
        };

        Order ToAnswer()
        {
            var request = arguments.Text(ToolSpecs.Request)
                ?? throw new UsageException("request is missing. An answer must name the request's id; read or instances shows what is pending.");
            return arguments.Text(ToolSpecs.Approve) switch
            {
                "reject" => Only("approve", new AnswerOrder(session, request, new Rejection(message)), ToolSpecs.Request, ToolSpecs.Approve, ToolSpecs.Message),
                { } approval => Only($"approve {approval}", new AnswerOrder(session, request, new Approval(approval == "always")), ToolSpecs.Request, ToolSpecs.Approve),

                // Lists that are all empty answer a form whose fields are all optional.
                null when arguments.Lists(ToolSpecs.Answers).Count > 0 =>
                    Only("answers", new AnswerOrder(session, request, new Answers(arguments.Lists(ToolSpecs.Answers))), ToolSpecs.Request, ToolSpecs.Answers),
                null => throw new UsageException("approve or answers is missing. Give approve for a permission request, or answers for a question."),
            };
        }

        Order Only(string job, Order order, params Parameter[] used)
        {
            string[] allowed = [ToolSpecs.Instance.Name, ToolSpecs.Session.Name, ToolSpecs.Wait.Name, .. used.Select(parameter => parameter.Name)];
            if (ToolSpecs.Send.Parameters.FirstOrDefault(parameter => arguments.Has(parameter) && !allowed.Contains(parameter.Name)) is { } extra)
                throw new UsageException($"{extra.Name} cannot go with {job}. Nothing was done; give it in a call of its own.");
            return session == Order.NewSession ? throw new UsageException($"session \"new\" cannot go with {job}, which needs an existing session.") : order;
        }
    }
}
