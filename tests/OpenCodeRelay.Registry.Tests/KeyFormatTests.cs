using System.Text;

namespace OpenCodeRelay.Registry.Tests;

public class KeyFormatTests
{
    [Fact]
    public void A_key_is_the_password_and_a_newline() => Assert.Equal("secret\n", KeyFormat.Write("secret"));

    [Theory]
    [InlineData("utf-8", " pass wörd \n")]
    [InlineData("utf-8", " pass wörd ")]
    [InlineData("utf-8", "\uFEFF pass wörd \r\n")]
    [InlineData("utf-16", "\uFEFF pass wörd \r\n")]
    public void Only_the_mark_and_the_line_end_are_dropped(string encoding, string text)
    {
        Assert.True(KeyFormat.TryRead(Encoding.GetEncoding(encoding).GetBytes(text), out var password, out _));
        Assert.Equal(" pass wörd ", password);
    }

    [Theory]
    [InlineData("\n", 1, "is empty")]
    [InlineData("line\n", 2, "has more than one line")]
    [InlineData("x", KeyFormat.MaxBytes + 1, "is larger than 4096 bytes")]
    public void Anything_else_is_no_password(string text, int times, string expected)
    {
        Assert.False(KeyFormat.TryRead(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(text, times))), out var password, out var problem));
        Assert.Equal((null, expected), (password, problem));
    }
}
