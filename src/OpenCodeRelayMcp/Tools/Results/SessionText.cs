using OpenCodeRelayMcp.Turns;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The state of a session, around the messages that <c>read</c> shows.</summary>
internal static class SessionText
{
    private const int MostTodos = 30;

    public static string Head(Excerpt excerpt)
    {
        var (instance, session, messages) = (excerpt.Instance, excerpt.Open.Session, excerpt.Window.Messages);
        var (agent, model) = Choices.Kept(session, messages);
        return Lines.Join(
            Lines.Dotted(instance.Name, $"session {Lines.Titled(session)}", excerpt.Open.Work.State.Name(), $"updated {Lines.Ago(instance, session.Updated)}"),
            Lines.Dotted(
                excerpt.Open.HasMovedAway ? $"moved to {session.Directory?.OneLine()}" : null,
                agent is null ? null : $"agent {agent.OneLine()}",
                model is null ? null : $"model {model}{(model.Variant is null ? "" : $" ({model.Variant})")}".OneLine(),
                session.Usage is { } total ? Lines.Spent(total) : Lines.Spent(Lines.Total(messages)) is { } shown ? $"{shown} in the messages shown" : null));
    }

    public static string Foot(Excerpt excerpt)
    {
        var (instance, open) = (excerpt.Instance, excerpt.Open);
        return Lines.Join(
        [
            open.Todos.Count > 0 ? "To-dos:" : null,
            .. open.Todos.Take(MostTodos).Select(todo => $"  [{todo.Status.OneLine(20)}] {todo.Text.OneLine()}"),
            open.Todos.Count > MostTodos ? $"  and {open.Todos.Count - MostTodos} more" : null,
            open.Session.UndoneFrom is null ? null : "Later messages are undone and not shown; command \"redo\" brings them back.",
            open switch
            {
                { SilentSibling: { } sibling } => $"The last turn is unfinished. {sibling} may be running it, but does not answer.",
                { LooseEnd: { } turn, Session.UndoneFrom: null } => Lines.NotRunningHere(instance, turn),
                { Work: { IsBusy: true, Requests: [] } } => $"A turn is running. Wait for its reply with {Lines.PickUp(instance, open.Session.Id)}",
                _ => null,
            },
            WorkText.Of(instance, open.Work),
        ]);
    }
}
