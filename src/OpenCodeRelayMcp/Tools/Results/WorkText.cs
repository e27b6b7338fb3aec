using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What a session is waiting for, and the call that answers it.</summary>
internal static class WorkText
{
    private const int MostRequests = 5;
    private const int LongestCommand = 4_000;

    public static string Of(Instance instance, Work work) => Lines.Join(
    [
        work.Retry is { } retry ? Lines.Retrying(instance, retry) : null,
        work is { IsBusy: false, Subagents.Count: > 0 }
            ? $"{Words.Count(work.Subagents.Count, "subagent")} still running in the background ({Words.List(work.Subagents, 3)}); instances with wait_seconds says when all is done."
            : null,
        .. work.Requests.Take(MostRequests).Select(request => Of(instance, request, request.SessionId != work.SessionId)),
        work.Requests.Count > MostRequests ? $"{work.Requests.Count - MostRequests} more requests will show once these are answered." : null,
    ]);

    private static string Of(Instance instance, Request request, bool isSubagents)
    {
        var from = $"{request.Id.OneLine()}{(isSubagents ? " (from a subagent)" : "")}";
        var call = Words.Call("send", ("instance", instance.Name), ("request", request.Id))[..^1];
        return request switch
        {
            PermissionRequest permission => Lines.Join(
                $"Permission request {from} for {permission.Action.OneLine()}:",
                Targets(instance, permission),
                $"Ask the user, then: {call}, \"approve\": \"once\"}}, or \"always\"{(permission.Always.Count > 0 ? $" (allows {Words.List(permission.Always)})" : "")}, "
                + "or \"reject\" with a message as the reason."),
            QuestionRequest { Questions: var questions } => Lines.Join(
            [
                $"Question request {from}:",
                .. questions.Select(Describe),
                $"Ask the user, then: {call}, \"answers\": [{string.Join(", ", questions.Select(_ => "[\"…\"]"))}]}}",
            ]),
            _ => $"Request {from}",
        };
    }

    private static string Targets(Instance instance, PermissionRequest permission)
    {
        // The targets may be only pieces of a command, so the call's own words come first.
        var subject = permission.Call?.Subject ?? "";
        var text = Lines.Join([subject, .. permission.Targets.Where(target => !subject.Contains(target, StringComparison.Ordinal))]);
        return text.Length <= LongestCommand ? Lines.Indented(text) : Lines.Join(
            Lines.Indented(text[..Words.Boundary(text, LongestCommand)]),
            $"That is only its start. See all of it before approving: {Words.Call("read", ("instance", instance.Name), ("session", permission.SessionId), ("view", "full"), ("message_limit", 1))}");
    }

    private static string Describe(Question question, int index) => Lines.Join(
    [
        $"  {index + 1}. {question.Text.OneLine(2000)} ({(question.Multiple ? "any number" : "one answer")}{(question.FreeText ? "; free text allowed" : "")})",
        .. question.Choices.Select(choice => $"     - {Words.Quote(choice.Label)}{(string.IsNullOrEmpty(choice.Description) ? "" : $": {choice.Description.OneLine(500)}")}"),
    ]);
}
