namespace OpenCode.Client.Tests;

public class HeavyPromptsTests
{
    [Theory, InlineData(true), InlineData(false)]
    public async Task Whatever_happens_to_a_session_its_pages_are_true(bool knowsWhatFollows)
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var (random, session, memory) = (new Random(seed), new Session(knowsWhatFollows), new HeavyPrompts());
            for (var step = 0; step < 40; step++)
            {
                if (random.Next(8) == 0)
                    session.Undo(random.Next(4));
                for (var count = random.Next(3) * random.Next(4); count > 0; count--)
                    session.Add(isHeavy: random.Next(4) == 0);

                string token = null;
                for (var (skipped, pages) = (0, random.Next(1, 4)); pages > 0 && (token is not null || skipped == 0); pages--)
                {
                    var limit = random.Next(1, 8);
                    var page = await memory.ReadAsync(session, limit, token, default);
                    Assert.True(session.NewestFirst.Skip(skipped).Take(limit).SequenceEqual(page.Messages), $"seed {seed}, step {step}");
                    (token, skipped) = (page.Older, skipped + limit);
                    Assert.Equal(skipped < session.NewestFirst.Count, token is not null);
                }
            }
        }
    }

    [Theory, InlineData(true, 1), InlineData(false, 3)]
    public async Task A_heavy_prompt_is_fetched_a_few_times_however_often_its_page_is(bool knowsWhatFollows, int times)
    {
        var (session, memory) = (new Session(knowsWhatFollows), new HeavyPrompts());
        session.Add(isHeavy: false);
        session.Add(isHeavy: true);
        for (var look = 1; look < 100; look++)
        {
            await memory.ReadAsync(session, 10, null, default);
            if (look % 10 == 0)
                session.Add(isHeavy: false);
        }

        Assert.Equal(times, session.HeavyFetches);
    }

    [Fact]
    public async Task A_prompt_that_was_passed_over_is_gone_once_another_process_has_taken_it_back()
    {
        var (session, memory) = (new Session(knowsWhatFollows: false), new HeavyPrompts());
        Array.ForEach([false, true, false], session.Add);
        session.NewestFirst[0] = session.NewestFirst[0] with { Kind = MessageKind.Reply, PromptId = session.NewestFirst[2].Id };
        await memory.ReadAsync(session, 10, null, default);
        await memory.ReadAsync(session, 10, null, default);
        session.NewestFirst.RemoveAt(1);

        Assert.Equal(session.NewestFirst, (await memory.ReadAsync(session, 10, null, default)).Messages);
    }

    /// <param name="knowsWhatFollows">As OpenCode 2 does. Otherwise it knows only whether it has changed.</param>
    private sealed class Session(bool knowsWhatFollows) : IMessageList
    {
        private int _changes;

        public List<Message> NewestFirst { get; } = [];

        public int HeavyFetches { get; private set; }

        public string SessionId => "ses_1";

        public void Add(bool isHeavy) =>
            NewestFirst.Insert(0, new($"{++_changes:0000}", MessageKind.Prompt, default, []) { FileBytes = isHeavy ? HeavyPrompts.LeastBytes : 0 });

        public void Undo(int count)
        {
            NewestFirst.RemoveRange(0, Math.Min(count, NewestFirst.Count));
            _changes++;
        }

        public Task<MessagePage> FetchAsync(int count, string page, Action provesLarge, CancellationToken cancellation)
        {
            var rest = From(page);
            HeavyFetches += rest.Take(count).Count(message => message.FileBytes > 0);
            return Task.FromResult(new MessagePage([.. rest.Take(count)], rest.Count > count ? rest[count - 1].Id : null));
        }

        public string PageBefore(Message message) => message.Id;

        public Task<long?> StampAsync(Message prompt, string page, CancellationToken cancellation) => Task.FromResult<long?>((knowsWhatFollows, page) switch
        {
            (true, _) => From(page).FirstOrDefault() == prompt ? 0 : null,
            (false, null) => _changes,
            _ => null,
        });

        private List<Message> From(string page) => NewestFirst.FindAll(message => page is null || string.CompareOrdinal(message.Id, page) < 0);
    }
}
