using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What a session is waiting for, and the call that answers it.</summary>
internal static class WorkText
{
    private const int MostRequests = 5;
    private const int LongestCommand = 4_000;
    private const int LongestChange = 1_500;

    public static string Of(Instance instance, Work work) => Lines.Join(
    [
        work.Retry is { } retry ? Lines.Retrying(instance, retry) : null,
        work.HasBackgroundWork ? Background(instance, work) : null,
        .. work.Requests.Take(MostRequests).Select(request => Of(instance, request, request.SessionId != work.SessionId)),
        work.Requests.Count > MostRequests ? $"{work.Requests.Count - MostRequests} more requests will show once these are answered." : null,
    ]);

    public static string Of(Instance instance, Request request, bool isSubagents)
    {
        var from = $"{request.Id.OneLine()}{(isSubagents ? " (from a subagent)" : "")}";
        var call = Words.Call("send", ("instance", instance.Name), ("request", request.Id))[..^1];
        return request switch
        {
            PermissionRequest permission => Lines.Join(
                $"Permission request {from} for {permission.Action.OneLine()}:",
                Targets(instance, permission),
                permission.Change is { } change ? Shortened(instance, permission, change, LongestChange) : null,
                $"Ask the user, then: {call}, \"approve\": \"once\"}}, or \"always\"{(permission.Always.Count > 0 ? $" (allows {Words.List(permission.Always)})" : "")}, "
                + "or \"reject\" with a message as the reason."),
            QuestionRequest { Questions: var questions } asked => Lines.Join(
            [
                $"Question request {from}{(asked.Server is { } server ? $", from the MCP server {Words.Quote(server.OneLine(60))}" : "")}:",
                asked.Message is { } message ? $"  {message.OneLine(2000)}" : null,
                .. questions.Select(Describe),
                $"Ask the user, then: {call}, \"answers\": [{string.Join(", ", questions.Select(_ => "[\"…\"]"))}]}}",
            ]),
            _ => $"Request {from}",
        };
    }

    private static string Background(Instance instance, Work work)
    {
        var jobs = work.Jobs.Select(job => Words.Quote(job.Command.OneLine(120)));
        return Lines.Join(
            work.Subagents.Count > 0 ? $"{Words.Count(work.Subagents.Count, "subagent")} still running in the background ({Words.List(work.Subagents, 3)})." : null,
            work.Jobs.Count > 0 ? $"{Words.Count(work.Jobs.Count, "job")} still running in the background ({Words.List(jobs, 3)})." : null,
            $"The agent goes on when that ends. Wait for it with {Words.Call("instances", ("instance", instance.Name), ("wait_seconds", 45))}");
    }

    private static string Targets(Instance instance, PermissionRequest permission)
    {
        // The targets may be only pieces of a command, so the call's own words come first.
        var subject = permission.Call?.Subject ?? "";
        var text = Lines.Join([subject, .. permission.Targets.Where(target => !subject.Contains(target, StringComparison.Ordinal))]);
        return Shortened(instance, permission, text, LongestCommand);
    }

    private static string Shortened(Instance instance, PermissionRequest permission, string text, int longest)
    {
        if (text.Length <= longest)
            return Lines.Indented(text);
        var whole = Words.Call("read", ("instance", instance.Name), ("session", permission.SessionId), ("view", "full"), ("message_limit", 3));
        return Lines.Join(Lines.Indented(text[..Words.Boundary(text, longest)]), $"That is only its start. See all of it before approving: {whole}");
    }

    private static string Describe(Question question, int index) => Lines.Join(
    [
        $"  {index + 1}. {question.Text.OneLine(2000)} ({WhatItTakes(question)}{(question.IsRequired == false ? "; [] to leave it out" : "")})",
        .. question.Choices.Select(choice => $"     - {Words.Quote(choice.Label)}{(string.IsNullOrEmpty(choice.Description) ? "" : $": {choice.Description.OneLine(500)}")}"),
    ]);

    private static string WhatItTakes(Question question) => question.Type switch
    {
        AnswerType.Number => "a number",
        AnswerType.WholeNumber => "a whole number",
        _ => $"{(question.Multiple ? "any number" : "one answer")}{(question.FreeText ? "; free text allowed" : "")}",
    };
}
