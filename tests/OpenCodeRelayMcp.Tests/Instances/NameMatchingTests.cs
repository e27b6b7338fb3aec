using CsCheck;
using OpenCodeRelayMcp.Instances;

namespace OpenCodeRelayMcp.Tests.Instances;

public class NameMatchingTests
{
    private static readonly Gen<string> Names = Gen.OneOf<string>("laptop", "Laptop", "shop", "api", "2", "待办").Array[1, 3].Select(words => string.Join('-', words));

    [Theory]
    [InlineData("laptop-shop", "laptop-shop")]
    [InlineData("DESK-blog", "desk-blog")]
    [InlineData("api LAPTOP", "laptop-shop-api")]
    [InlineData("desk-blog@local", "desk-blog")]
    public void A_name_is_found_exactly_then_by_case_then_by_words(string query, string expected) =>
        Assert.Equal(expected, Find(query, "laptop-shop", "laptop-shop-api", "desk-blog"));

    [Theory]
    [InlineData("shop", "several instances: laptop-shop, laptop-shop-api")]
    [InlineData("dsek-blog", "Nearest: desk-blog")]
    [InlineData("vm-db", "vm-db-2 is a different instance")]
    public void Anything_less_certain_is_an_error(string query, string advice) =>
        Assert.Contains(advice, Assert.Throws<CallException>(() => Find(query, "laptop-shop", "laptop-shop-api", "desk-blog", "vm-db-2")).Message);

    [Fact]
    public void While_a_relay_is_down_only_whole_names_count()
    {
        NameCandidate[] seen = [Candidate("laptop-shop")];

        Assert.Equal(0, NameMatching.Find("laptop-shop", seen, "A relay is down."));
        Assert.Contains("A relay is down.", Assert.Throws<CallException>(() => NameMatching.Find("shop", seen, "A relay is down.")).Message);
    }

    [Fact]
    public void An_exact_name_always_means_itself_whether_or_not_it_is_there() =>
        Seeded.Check(Gen.Select(Names.HashSet[1, 6], Gen.Bool), sample =>
        {
            var (names, gone) = sample;
            var candidates = names.Select((name, index) => Candidate(name) with { IsGone = gone && index == 0, ExactOnly = gone && index == 0 }).ToList();
            Assert.Equal(Enumerable.Range(0, names.Count), names.Select(name => NameMatching.Find(name, candidates)));
        }, count: 500);

    [Fact]
    public void Any_other_match_is_the_only_one_that_fits_whatever_the_order() =>
        Seeded.Check(Gen.Select(Names.HashSet[1, 6], Names.Select(name => name.Replace('-', ' '))), sample =>
        {
            var (names, query) = sample;
            var found = TryFind(query, [.. names]);
            Assert.Equal(found, TryFind(query, [.. names.Reverse()]));
            if (found is not null && !found.Equals(query, StringComparison.OrdinalIgnoreCase))
                Assert.Equal([found], names.Where(name => query.Split(' ').All(word => name.Contains(word, StringComparison.OrdinalIgnoreCase))));
        }, count: 500);

    private static NameCandidate Candidate(string name) => new(name, name, $"{name}@local", IsGone: false);

    private static string Find(string query, params string[] names) => names[NameMatching.Find(query, [.. names.Select(Candidate)])];

    private static string TryFind(string query, string[] names)
    {
        try
        {
            return Find(query, names);
        }
        catch (CallException)
        {
            return null;
        }
    }
}
