using System.Text.Json.Nodes;

namespace OpenCodeRelayGateway.Tests;

/// <summary>Random lives of sign-ins on the built program, held to a model that knows only the rules in docs/reference/gateway.md.</summary>
public class ModelTests
{
    private const int Day = 86_400;

    /// <summary>In seconds: each limit, and a second less. A life moves in minutes or in months, or it would meet few of either.</summary>
    private static readonly int[][] Jumps = [[1, 1, 59, 59, 60, 299, 300, 599, 600], [30 * Day, 30 * Day, 45 * Day, 45 * Day, (90 * Day) - 1, 90 * Day]];

    private static readonly string[] EveryOutcome =
    [
        "authorised", "code spent", "code expired", "exchanged", "grant expired", "grant reused", "rotated", "repeated", "repeated after a restart",
        "repeated long after a crash", "refresh token reused", "refresh of an ended sign-in", "admitted", "token replaced", "token expired", "revoked", "lapsed",
    ];

    [Theory]
    [InlineData(1, 2)]
    [InlineData(3, 40, Traits = ["Suite", "Slow"])]
    public async Task The_gateway_agrees_with_the_model(int firstSeed, int lastSeed)
    {
        HashSet<string> seen = [];
        for (var seed = firstSeed; seed <= lastSeed; seed++)
        {
            using var clock = new FrozenClock();
            using var gateway = await GatewayProcess.StartAsync(clock.Settings);
            var life = new Life(gateway, await OAuthClient.RegisterAsync(gateway), clock, new(seed), Jumps[seed % 2]);
            try
            {
                for (var step = 0; step < 300; step++)
                    life.Steps.Add(await life.StepAsync());
            }
            catch (Exception error)
            {
                Assert.Fail($"Seed {seed}, after: {string.Join(", ", life.Steps.TakeLast(40))}\n{error}");
            }

            seen.UnionWith(life.Steps);
        }

        Assert.Empty(EveryOutcome.Except(seen));
    }

    private sealed record Code(string Text, DateTime Made)
    {
        public bool IsSpent { get; set; }

        public bool IsRevoked { get; set; }

        public SignIn SignIn { get; set; }
    }

    private sealed class SignIn(string id, DateTime made)
    {
        public string Id => id;

        public DateTime LastUsed { get; set; } = made;

        public bool IsRevoked { get; set; }

        public Pair Current { get; set; }
    }

    private sealed record Pair(SignIn Of, string Access, string Refresh, DateTime Issued, int Run)
    {
        public DateTime? Replaced { get; set; }

        public bool IsUsed { get; set; }
    }

    private sealed class Life(GatewayProcess gateway, OAuthClient client, FrozenClock clock, Random random, int[] jumps)
    {
        private readonly List<Code> _pairingCodes = [];
        private readonly List<Code> _grants = [];
        private readonly List<SignIn> _signIns = [];
        private readonly List<Pair> _pairs = [];
        private int _run;

        public List<string> Steps { get; } = [];

        public Task<string> StepAsync() => random.Next(100) switch
        {
            < 16 when _pairingCodes.Count > 0 => AuthoriseAsync(Recent(_pairingCodes)),
            >= 16 and < 28 when _grants.Count > 0 => ExchangeAsync(Recent(_grants)),
            >= 28 and < 46 when _pairs.Count > 0 => RefreshAsync(Recent(_pairs)),
            >= 46 and < 76 when _pairs.Count > 0 => CallAsync(Recent(_pairs)),
            76 when _signIns.Count > 0 => RevokeAsync(random.Next(3) == 0 ? null : Recent(_signIns)),
            >= 77 and < 79 => RestartAsync(),
            >= 79 and < 81 when _pairs.Count > 0 => LoseAnAnswerAsync(_pairs[^1]),
            >= 81 and < 86 => PassTime(),
            >= 86 and < 88 when _pairs.Count > 0 => KeepUsingAsync(_pairs[^1]),
            _ => PairAsync(),
        };

        private T Recent<T>(List<T> items) => items[^(1 + Math.Min(random.Next(items.Count), Math.Min(random.Next(4), random.Next(4))))];

        private bool IsOlder(DateTime? time, TimeSpan limit) => clock.Now - time >= limit;

        private bool IsLive(SignIn signIn) => !signIn.IsRevoked && !IsOlder(signIn.LastUsed, TimeSpan.FromDays(90));

        private Task<string> PassTime()
        {
            var jump = TimeSpan.FromSeconds(jumps[random.Next(jumps.Length)]);
            clock.Advance(jump);
            return Task.FromResult($"+{jump}");
        }

        private async Task<string> RestartAsync()
        {
            _run++;
            await gateway.RestartAsync();
            Assert.Equal(_signIns.Where(IsLive).Select(signIn => signIn.Id), await ListedAsync());
            return "restart";
        }

        private async Task<string> LoseAnAnswerAsync(Pair pair)
        {
            Steps.AddRange(await RefreshAsync(pair), await RestartAsync(), await PassTime());
            return await RefreshAsync(pair);
        }

        private async Task<string> KeepUsingAsync(Pair pair)
        {
            for (var use = 0; use < 3; use++)
                Steps.AddRange(await PassTime(), await CallAsync(pair));
            return await RefreshAsync(pair);
        }

        private async Task<IEnumerable<string>> ListedAsync() =>
            JsonNode.Parse((await gateway.RunAsync("sign-ins", "--json")).Stdout).AsArray().Select(signIn => (string)signIn["id"]);

        private async Task<string> PairAsync()
        {
            _pairingCodes.Add(new(await gateway.PairAsync(), clock.Now));
            return "pair";
        }

        private async Task<string> AuthoriseAsync(Code code)
        {
            var answer = await client.SubmitAsync(code.Text);
            var isGood = !code.IsSpent && !code.IsRevoked && !IsOlder(code.Made, TimeSpan.FromMinutes(10));
            Assert.Equal(isGood ? 303 : 403, answer.Status);
            if (!isGood)
                return code.IsSpent || code.IsRevoked ? "code spent" : "code expired";
            code.IsSpent = true;
            _grants.Add(new(answer.Code, clock.Now));
            return "authorised";
        }

        private async Task<string> ExchangeAsync(Code grant)
        {
            var answer = await client.ExchangeAsync(grant.Text);
            var isKnown = !grant.IsRevoked && !IsOlder(grant.Made, TimeSpan.FromMinutes(5));
            Assert.Equal(isKnown && grant.SignIn is null ? "200" : "400 invalid_grant", answer.Outcome);
            if (!isKnown)
                return "grant expired";
            if (grant.SignIn is not null)
            {
                grant.SignIn.IsRevoked = true;
                return "grant reused";
            }

            _signIns.Add(grant.SignIn = new((await ListedAsync()).Last(), clock.Now));
            Keep(grant.SignIn, answer);
            return "exchanged";
        }

        private async Task<string> RefreshAsync(Pair pair)
        {
            var (answer, signIn) = (await client.RefreshAsync(new() { ["refresh_token"] = pair.Refresh }), pair.Of);
            var later = _pairs.SkipWhile(other => other != pair).Skip(1).Where(other => other.Of == signIn).ToList();
            var hasLostItsAnswer = later.Count > 0 && later.TrueForAll(other => !other.IsUsed && other.Run != _run);
            var isLate = IsOlder(pair.Replaced, TimeSpan.FromMinutes(1));
            if (hasLostItsAnswer && IsLive(signIn))
                pair.Replaced = clock.Now;
            var isStolen = IsOlder(pair.Replaced, TimeSpan.FromMinutes(1));
            Assert.Equal(IsLive(signIn) && !isStolen ? "200" : "400 invalid_grant", answer.Outcome);
            if (!IsLive(signIn))
                return "refresh of an ended sign-in";
            if (isStolen)
            {
                signIn.IsRevoked = true;
                return "refresh token reused";
            }

            pair.IsUsed = true;
            if (pair.Replaced is not null && signIn.Current.Run == _run)
            {
                Assert.Equal((signIn.Current.Access, signIn.Current.Refresh), ((string)answer.Json["access_token"], (string)answer.Json["refresh_token"]));
                return "repeated";
            }

            var repeat = isLate ? "repeated long after a crash" : "repeated after a restart";
            var outcome = pair.Replaced is null ? "rotated" : repeat;
            (signIn.Current.Replaced, signIn.LastUsed) = (clock.Now, clock.Now);
            Keep(signIn, answer);
            return outcome;
        }

        private void Keep(SignIn signIn, Answer answer)
        {
            answer.Keep(client);
            Assert.DoesNotContain(_pairs, pair => pair.Access == client.AccessToken || pair.Refresh == client.RefreshToken);
            _pairs.Add(signIn.Current = new(signIn, client.AccessToken, client.RefreshToken, clock.Now, _run));
        }

        private async Task<string> CallAsync(Pair pair)
        {
            var outcome = pair switch
            {
                { Of.IsRevoked: true } => "revoked",
                _ when !IsLive(pair.Of) => "lapsed",
                _ when IsOlder(pair.Replaced, TimeSpan.FromMinutes(1)) => "token replaced",
                _ when IsOlder(pair.Issued, TimeSpan.FromDays(90)) => "token expired",
                _ => "admitted",
            };
            Assert.Equal(outcome == "admitted" ? 200 : 401, await new HttpChat(gateway.Http, pair.Access).StatusAsync());
            if (outcome == "admitted" && (!pair.IsUsed || IsOlder(pair.Of.LastUsed, TimeSpan.FromMinutes(1))))
                (pair.Of.LastUsed, pair.IsUsed) = (clock.Now, true);
            return outcome;
        }

        /// <param name="signIn">Null for all.</param>
        private async Task<string> RevokeAsync(SignIn signIn)
        {
            Assert.Equal(signIn is null || IsLive(signIn) ? 0 : 1, (await gateway.RunAsync("revoke", signIn?.Id ?? "all")).ExitCode);
            (signIn is null ? _signIns : [signIn]).ForEach(ended => ended.IsRevoked = true);
            foreach (var code in signIn is null ? _pairingCodes.Concat(_grants) : [])
                code.IsRevoked = true;
            return "revoke";
        }
    }
}
