using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The state of a session, around the messages that <c>read</c> shows.</summary>
internal sealed class SessionText(CallSyntax calls)
{
    private const int MostTodos = 30;

    public static string Head(Excerpt excerpt)
    {
        var (instance, open, window, _) = excerpt;
        var session = open.Session;
        var (agent, model) = SessionSelection.Of(session, window.Messages);
        var identity = Lines.Dotted(
            instance.Name,
            Lines.InWorktree(excerpt.Worktree),
            $"session {Lines.Titled(session)}",
            open.Work.State.Name(),
            $"updated {Lines.Ago(instance, session.Updated)}");
        var settings = Lines.Dotted(
            open.HasMovedAway ? $"moved to {session.Directory?.OneLine()}" : null,
            agent is null ? null : $"agent {agent.OneLine()}",
            Describe(model)?.OneLine(),
            Spent(session, window.Messages));
        return Lines.Join(identity, settings);
    }

    public string Foot(Excerpt excerpt)
    {
        var (instance, open, _, _) = excerpt;
        var undone = open.Session.UndoneFrom is null
            ? null
            : "Later messages are undone and not shown; command \"redo\" brings them back.";
        var held = PlacementText.Of(open.Held, open.Work.IsBusy);
        return Lines.Join([.. Todos(open.Todos), undone, .. held, LastTurn(instance, open), new WorkText(calls).Of(instance, open.Work)]);
    }

    private static string? Describe(ModelRef? model) => model switch
    {
        null => null,
        { Variant: null } => $"model {model}",
        _ => $"model {model} ({model.Variant})",
    };

    /// <summary>Some versions keep no total for a session.</summary>
    private static string? Spent(Session session, IReadOnlyList<Message> shown)
    {
        if (session.Usage is { } total)
            return Lines.Spent(total);
        return Lines.Spent(Lines.Total(shown)) is { } spent ? $"{spent} in the messages shown" : null;
    }

    private static IEnumerable<string> Todos(IReadOnlyList<Todo> todos)
    {
        if (todos.Count > 0)
            yield return "To-dos:";
        foreach (var todo in todos.Take(MostTodos))
            yield return $"  [{todo.Status.OneLine(20)}] {todo.Text.OneLine()}";
        if (todos.Count > MostTodos)
            yield return $"  and {todos.Count - MostTodos} more";
    }

    private string? LastTurn(Instance instance, OpenSession open) => open switch
    {
        { SilentSibling: { } sibling } => $"The last turn is unfinished. {sibling} may be running it, but does not answer.",
        { UnfinishedTurn: { } turn, Session.UndoneFrom: null, MayBeClosing: true } =>
            $"{Lines.NotRunningHere(instance, turn)}\nIt may also be ending just now. To be sure: {calls.WaitForTurn(instance, open.Session.Id)}",
        { UnfinishedTurn: { } turn, Session.UndoneFrom: null } => Lines.NotRunningHere(instance, turn),
        { Work: { IsBusy: true, Requests: [] } } =>
            $"A turn is running. Wait for its reply with {calls.WaitForTurn(instance, open.Session.Id)}",
        _ => null,
    };
}
