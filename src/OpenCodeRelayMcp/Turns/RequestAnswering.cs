using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Turns;

/// <summary>Answers one pending request by its id, and follows the turn on.</summary>
internal static class RequestAnswering
{
    public static async Task<Outcome> RunAsync(Conversation conversation, AnswerOrder order)
    {
        var tether = conversation.Tether;
        var workload = await FindHolderAsync(conversation, order.RequestId);
        var request = workload.Requests.First(pending => pending.Id == order.RequestId);
        var chain = workload.Running.First(running => running.Session.Id == request.SessionId).Chain;
        if (order.Session is { } named && (await conversation.FindExistingAsync(named)).Session.Id is var id && !chain.Contains(id))
            throw new CallException($"Request {request.Id} belongs to session {chain[^1]}, not to {id}.");
        var answer = Fit(order.Answer, request);

        // A subagent in the background has no running ancestor to follow.
        var followed = chain.Last(session => workload.Of(session).IsBusy);
        var turn = await conversation.LatestTurnAsync(await conversation.FindExistingAsync(followed));
        await conversation.Feed.ListenAsync(conversation.Instance.Client);
        var attempts = 0;
        try
        {
            await tether.RetryAsync(async instance =>
            {
                if (attempts++ == 0 || Holds(await instance.GetWorkloadAsync(expectRequests: true, tether.Token), request.Id))
                    await instance.Client.AnswerAsync(request, answer, tether.Token);
            });
        }
        catch (LinkLostException lost)
        {
            return new(new(OutcomeKind.LinkLost, lost.Reason), conversation.Instance, DeliveryState.InDoubt) { SessionId = followed };
        }

        return turn is null ? conversation.Done(followed, $"Answered {request.Id}.") : await conversation.FollowAsync(new StoredTurn(followed, turn.Start.Id));
    }

    private static bool Holds(Workload workload, string requestId) => workload.Requests.Any(request => request.Id == requestId);

    // Some versions accept an answer to a request that is long over, so it must be seen pending first.
    private static async Task<Workload> FindHolderAsync(Conversation conversation, string requestId)
    {
        var tether = conversation.Tether;
        var own = await tether.RetryAsync(instance => instance.AskAsync(_ => instance.GetWorkloadAsync(expectRequests: true, tether.Token), tether.Token));
        tether.Pin(tether.Instance);
        if (Holds(own, requestId))
            return own;

        var name = tether.Instance.Name;
        var (holder, _, _) = await tether.RetryAsync(instance => conversation.Siblings.FindAsync(instance, theirs => Holds(theirs, requestId), tether.Token));
        var advice = holder is not null ? $"It is pending on {holder.Name}; answer it there."
            : own.Requests.Count > 0 ? $"Pending now: {Words.List(own.Requests.Select(request => request.Id))}; {Words.Call("instances", ("instance", name))} shows them."
            : $"Nothing is pending; {Words.Call("read", ("instance", name))} shows what happened.";
        throw new CallException($"Request {Words.Quote(requestId.OneLine())} is not pending on {name}: it was answered, its turn ended, or it belongs elsewhere. {advice}");
    }

    private static Answer Fit(Answer answer, Request request) => (answer, request) switch
    {
        (Answers, PermissionRequest) => throw new UsageException($"{request.Id} asks for permission. Give approve (once, always or reject), not answers."),
        (Approval, QuestionRequest) => throw new UsageException($"{request.Id} is a question. Give answers, or dismiss it with approve \"reject\"."),
        (Answers given, QuestionRequest asked) => Fit(given, asked.Questions),
        _ => answer,
    };

    private static Answers Fit(Answers given, IReadOnlyList<Question> questions)
    {
        // A flat list for a lone question can only mean its several choices.
        IReadOnlyList<IReadOnlyList<string>> lists = questions is [{ Multiple: true }] ? [[.. given.PerQuestion.SelectMany(list => list)]] : given.PerQuestion;
        if (lists.Count != questions.Count)
            throw new UsageException($"The request has {Words.Count(questions.Count, "question")}, and answers has {Words.Count(lists.Count, "list")}. Give one list per question.");
        return new([.. questions.Zip(lists, Fit)]);
    }

    private static IReadOnlyList<string> Fit(Question question, IReadOnlyList<string> given)
    {
        var asked = Words.Quote(question.Text.OneLine());
        if (given.Count > 1 && !question.Multiple)
            throw new UsageException($"{asked} takes one answer, not {given.Count}.");
        return [.. given.Select(text =>
            question.Choices.OrderBy(choice => choice.Label != text).FirstOrDefault(choice => choice.Label.Equals(text, StringComparison.OrdinalIgnoreCase))?.Label
            ?? (question.FreeText ? text : throw new UsageException($"{asked} takes no free text. Choose from: {Words.List(question.Choices.Select(choice => choice.Label), 30)}.")))];
    }
}
