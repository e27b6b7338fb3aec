using System.Text;
using System.Text.RegularExpressions;
using OpenCode.Client;
using OpenCode.Client.V1;
using OpenCode.Client.V2;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Tests.Following;

public class TurnTrackerPropertyTests
{
    private const int Seeds = 40;
    private const int LongestTurnInTicks = 70;

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Wherever_the_link_is_cut_the_prompt_is_stored_once_and_the_reply_is_whole(bool isV2, bool eventsAreUnreliable)
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            for (var cutAt = 0; cutAt < LongestTurnInTicks; cutAt++)
            {
                var run = new Run(isV2, eventsAreUnreliable, new Random((seed * 1000) + cutAt));
                var verdict = run.ToVerdict(cutAt);
                var (reply, streamed) = (string.Join("\n\n", run.Session.Texts), run.Streamed.ToString());
                var words = Regex.Matches(streamed, @"<\d+>").Select(word => word.Value).ToList();

                var where = $"seed {seed}, cut at {cutAt}";
                Assert.Equal((where, new Verdict(OutcomeKind.Finished), 1, reply), (where, verdict, run.Session.TimesStored, run.Tracker.Reply));
                Assert.True(words.Distinct().Count() == words.Count && !streamed.Contains("FOREIGN", StringComparison.Ordinal), $"{where}: {streamed}");
                if (!eventsAreUnreliable)
                    Assert.Equal((where, reply), (where, streamed));
            }
        }
    }

    /// <summary>Plays the follower's part against a simulated session, in ticks of simulated time.</summary>
    private sealed class Run : IProgressSink
    {
        private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

        private readonly Prompt _prompt = new(PromptKind.Text, "go", default, default);
        private readonly List<(int Due, Action Act, bool SurvivesCut)> _inFlight = [];
        private readonly bool _unreliable;
        private readonly Random _random;
        private int _tick;
        private int _downUntil;
        private bool _isLooking;

        public Run(bool isV2, bool unreliable, Random random)
        {
            (_unreliable, _random, Session) = (unreliable, random, new(isV2, random));
            var turn = new NewTurn(new(SimulatedSession.Id, "", default), _prompt, "earlier-reply", isV2 ? Resend.AtOnce : Resend.WhenSurelyAbsent);
            Tracker = new(turn, isV2 ? V2TurnRules.Instance : V1TurnRules.Instance, this, new());
        }

        public SimulatedSession Session { get; }

        public TurnTracker Tracker { get; }

        public StringBuilder Streamed { get; } = new();

        private TimeSpan Now => _tick * Tick;

        public void Text(string piece) => Streamed.Append(piece);

        public void Status(string line)
        {
        }

        public Verdict ToVerdict(int cutAt)
        {
            for (; _tick < 2_000 && Tracker.Verdict is null; _tick++)
            {
                if (_tick == cutAt || (_tick > cutAt && _random.Next(150) == 0))
                    Cut();
                if (_tick >= _downUntil && !_isLooking)
                    Act();
                if (Session.Step() is { } raised && _tick >= _downUntil)
                    Announce(raised);
                var due = _inFlight.FindAll(item => item.Due <= _tick);
                _inFlight.RemoveAll(item => item.Due <= _tick);
                due.ForEach(item => item.Act());
            }

            return Tracker.Verdict;
        }

        private void Cut()
        {
            _inFlight.RemoveAll(item => !item.SurvivesCut);
            (_downUntil, _isLooking) = (_tick + _random.Next(1, 60), false);
            Tracker.LinkBroke();
            Tracker.Delivery.Failed(neverSent: false);
        }

        private void Act()
        {
            if (Tracker.Delivery.ShouldSend)
            {
                // A prompt that is past the cut can take OpenCode seconds to store.
                Tracker.Delivery.Sending();
                var arrives = _random.Next(4) == 0 ? _random.Next(30) : _random.Next(3);
                Later(arrives, () => Session.Receive(_prompt), survivesCut: _random.Next(2) == 0);
                Later(arrives + 1, Tracker.Delivery.Arrived);
            }
            else if (Tracker.Schedule.Due <= Now)
            {
                // The two halves of a look are read at different moments, in either order.
                _isLooking = true;
                var backTo = Tracker.BeginLook(Now).BackTo;
                (IReadOnlyList<Message> messages, Work work) = (null, null);
                var longest = _random.Next(10) == 0 ? 40 : 3;
                var (first, second) = (_random.Next(longest), _random.Next(longest));
                Later(first, () => messages = Session.From(backTo));
                Later(second, () => work = Session.Work);
                Later(Math.Max(first, second) + 1, () =>
                {
                    Tracker.EndLook(messages, work, Now);
                    _isLooking = false;
                });
            }
        }

        private void Announce(TurnEvent raised)
        {
            for (var copies = _unreliable ? new[] { 0, 1, 1, 1, 2 }[_random.Next(5)] : 1; copies > 0; copies--)
                Later(_unreliable ? _random.Next(4) : 1, () => Tracker.Observe(raised, Now));
        }

        private void Later(int ticks, Action act, bool survivesCut = false) => _inFlight.Add((_tick + ticks, act, survivesCut));
    }
}
