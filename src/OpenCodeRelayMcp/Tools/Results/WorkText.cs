using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>What a session is waiting for, and the call that answers it.</summary>
internal sealed class WorkText(CallSyntax calls)
{
    private const int MostRequests = 5;
    private const int LongestCommand = 4_000;
    private const int LongestChange = 1_500;

    public string Of(Instance instance, Work work)
    {
        List<string> lines = [];
        if (work.Retry is { } retry)
            lines.Add(Retrying(instance, retry));
        if (work.HasBackgroundWork)
            lines.AddRange(Background(instance, work));
        foreach (var request in work.Requests.Take(MostRequests))
            lines.Add(Of(instance, request, work.SessionId));
        if (work.Requests.Count > MostRequests)
            lines.Add($"{work.Requests.Count - MostRequests} more requests will show once these are answered.");
        if (calls.OnlyPersonAllows is not null && work.Requests.OfType<PermissionRequest>().Any())
            lines.Add($"When they say that they have answered, go on with {calls.WaitForTurn(instance, work.SessionId)}");
        return Lines.Join(lines);
    }

    /// <param name="sessionId">The session that shows it; null if no turn is running.</param>
    public string Of(Instance instance, Request request, string? sessionId)
    {
        var isFromSubagent = sessionId is not null && request.SessionId != sessionId;
        var label = request.Id.OneLine() + (isFromSubagent ? " (from a subagent)" : "");
        return request switch
        {
            PermissionRequest permission => Lines.Join([.. Permission(instance, permission, label), HowToAnswer(instance, permission, sessionId)]),
            QuestionRequest questions => Lines.Join([.. Questions(instance, questions, label), OnThePage(instance, sessionId)]),
            _ => $"Request {label}",
        };
    }

    private static string Retrying(Instance instance, Retry retry) =>
        $"Retrying: {retry.Reason.OneLine().TrimEnd('.')}. "
        + $"Next attempt ({retry.Attempt}) in {Words.Span(retry.Next - instance.Link.RemoteNow)}.";

    private static string Describe(Question question, int index)
    {
        var optional = question.IsRequired == false ? "; [] to leave it out" : "";
        var heading = $"  {index + 1}. {question.Text.OneLine(2000)} ({WhatItTakes(question)}{optional})";
        var choices = question.Choices.Select(choice => Lines.Described($"     - {SafeText.Quote(choice.Label)}", choice.Description, 500));
        return Lines.Join(choices.Prepend(heading));
    }

    private static string WhatItTakes(Question question) => question switch
    {
        { Type: AnswerType.Number } => "a number",
        { Type: AnswerType.WholeNumber } => "a whole number",
        { Multiple: true, FreeText: true } => "any number; free text allowed",
        { Multiple: true } => "any number",
        { FreeText: true } => "one answer; free text allowed",
        _ => "one answer",
    };

    private IEnumerable<string> Background(Instance instance, Work work)
    {
        const string StillRunning = "still running in the background";
        if (work.Subagents.Count > 0)
            yield return $"{Words.Count(work.Subagents.Count, "subagent")} {StillRunning} ({Words.List(work.Subagents, 3)}).";
        var commands = work.Jobs.Select(job => SafeText.Quote(job.Command.OneLine(120)));
        if (work.Jobs.Count > 0)
            yield return $"{Words.Count(work.Jobs.Count, "job")} {StillRunning} ({Words.List(commands, 3)}).";
        var wait = calls.Call("instances", instance.Name, ("wait_seconds", CallSyntax.SuggestedWaitSeconds));
        yield return $"The agent goes on when that ends. Wait for it with {wait}";
    }

    private IEnumerable<string> Permission(Instance instance, PermissionRequest request, string label)
    {
        yield return $"Permission request {label} for {request.Action.OneLine()}:";

        // The targets may be only pieces of a command, so the call's own words come first.
        var subject = request.Call?.Subject ?? "";
        var otherTargets = request.Targets.Where(target => !subject.Contains(target, StringComparison.Ordinal));
        yield return Shortened(instance, request, Lines.Join(otherTargets.Prepend(subject)), LongestCommand);
        if (request.Change is { } change)
            yield return Shortened(instance, request, change, LongestChange);
    }

    private string? OnThePage(Instance instance, string? sessionId) =>
        calls.Page is { } page ? $"The user can also answer at {page.Of(instance.Name, sessionId)}" : null;

    private string HowToAnswer(Instance instance, PermissionRequest request, string? sessionId)
    {
        if (calls.OnlyPersonAllows is { } places)
            return Lines.Join(places.Of(instance.Name, request.Id, sessionId), $"To reject it for them, with a message as the reason: {Deciding("reject")}");

        var allows = request.Always.Count > 0 ? $" (allows {Words.List(request.Always)})" : "";
        var choices = $"{Deciding("once")}{calls.AfterCall(", ")}or \"always\"{allows}, or \"reject\" with a message as the reason.";
        return Lines.Join($"Ask the user, then: {choices}", OnThePage(instance, sessionId));

        string Deciding(string decision) => calls.Call("send", instance.Name, ("request", request.Id), ("approve", decision));
    }

    private IEnumerable<string> Questions(Instance instance, QuestionRequest request, string label)
    {
        var origin = request.Server is { } server ? $", from the MCP server {SafeText.Quote(server.OneLine(60))}" : "";
        yield return $"Question request {label}{origin}:";
        if (request.Message is { } message)
            yield return $"  {message.OneLine(2000)}";
        yield return Lines.Join(request.Questions.Select(Describe));

        var blanks = Enumerable.Repeat<string[]>(["…"], request.Questions.Count);
        yield return $"Ask the user, then: {calls.Call("send", instance.Name, ("request", request.Id), ("answers", blanks))}";
    }

    private string Shortened(Instance instance, PermissionRequest request, string text, int longest)
    {
        if (text.Length <= longest)
            return Lines.Indented(text);
        var start = text[..SafeText.Boundary(text, longest)];
        var readAll = calls.Call("read", instance.Name, ("session", request.SessionId), ("view", "full"), ("message_limit", 3));
        return Lines.Join(Lines.Indented(start), $"That is only its start. See all of it before approving: {readAll}");
    }
}
