using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tests.Tools;

public class PagerTests
{
    private static readonly UTF8Encoding Strict = new(false, throwOnInvalidBytes: true);
    private static readonly Cursor Origin = new(View.Full, "ses_1", new("pa:ge=", "msg_9", true)) { BackTo = "msg_1" };

    [Fact]
    public void Cursors_reach_every_character_in_whole_characters_and_within_the_limit()
    {
        var bodies = Gen.OneOf<string>("a", "😀", "待", "\n").Array[1, 6_000].Select(pieces => string.Concat(pieces));
        Seeded.Check(Gen.Select(bodies, Gen.Int[1_000, 3_000], Gen.Int[1, 2_000]), sample =>
        {
            var (body, max, footLength) = sample;
            var pager = new Pager(max, new JsonCallSyntax());
            var text = Checked(pager.Fit("HEAD", body, new string('F', footLength), "laptop", Origin));
            while (Regex.Match(text, "\n\\[… (\\d+) characters left out.*\"cursor\": \"(.*)\"}\\]\n") is { Success: true } notice)
            {
                var cursor = Cursor.Parse(notice.Groups[2].Value);
                Assert.Equal(Origin, cursor with { Cut = null });
                Assert.True(cursor.Cut.Fits(body + " and what came later"));
                text = text[..notice.Index] + Checked(pager.Continue(body, cursor.Cut, "laptop", cursor)) + text[(notice.Index + notice.Length)..];
            }

            Assert.StartsWith($"HEAD\n\n{body}\n\nF", text, StringComparison.Ordinal);

            string Checked(string result)
            {
                Assert.InRange(result.Length, 1, max);
                return Strict.GetString(Strict.GetBytes(result));
            }
        }, count: 300);
    }

    [Fact]
    public void A_cursor_with_any_character_changed_is_refused()
    {
        var text = (Origin with { Cut = new(10, 20, 30) }).ToString();

        Assert.All(Enumerable.Range(0, text.Length), at => Assert.Throws<UsageException>(() => Cursor.Parse(text[..at] + (text[at] == '1' ? '2' : '1') + text[(at + 1)..])));
    }

    [Fact]
    public void A_cursor_does_not_fit_a_text_that_changed_before_it() => Assert.False(Cut.Of("running, then more", 9, 12).Fits("finished, then more"));
}
