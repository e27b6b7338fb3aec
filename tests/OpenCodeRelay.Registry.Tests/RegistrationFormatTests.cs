using System.Text;

namespace OpenCodeRelay.Registry.Tests;

public class RegistrationFormatTests
{
    private const string Clean =
        """{"name":"café-shop","hostname":"laptop","port":10042,"localPort":4823,"cwd":"/home/user/shop","connectedAt":"2026-03-14T10:30:00Z"}""";

    private static readonly Registration Expected = new("café-shop", 10042)
    {
        Hostname = "laptop",
        LocalPort = 4823,
        Cwd = "/home/user/shop",
        ConnectedAt = new DateTimeOffset(2026, 3, 14, 10, 30, 0, TimeSpan.Zero),
    };

    [Fact]
    public void It_writes_the_six_fields_that_the_TypeScript_tool_reads() => Assert.Equal(Clean, RegistrationFormat.Write(Expected));

    [Fact]
    public void Only_name_and_port_are_required() => Assert.Equal(new Registration("a", 1), Read("""{"name":"a","port":1,"cwd":null}"""u8));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    public void Every_Unicode_encoding_reads_alike(string name, bool mark) =>
        Assert.Equal(Expected, Read(Encoding.GetEncoding(name).GetBytes((mark ? "\uFEFF" : "") + Clean)));

    [Theory]
    [InlineData(",", ",\r\n\t")]
    [InlineData("\"name\"", "\"Name\"")]
    [InlineData("localPort", "LOCAL_PORT")]
    [InlineData("10042", "\" 10042 \"")]
    [InlineData("10042", "10042.0")]
    [InlineData("10:30:00Z", "11:30:00+01:00")]
    [InlineData("{", "// mine\n{\"extra\":{\"port\":1},\"host\":\"example.org\",")]
    [InlineData("}", ",\"port\":10042,}\r\n")]
    public void An_edited_file_reads_like_a_clean_one(string from, string to) =>
        Assert.Equal(Expected, Read(Encoding.UTF8.GetBytes(Clean.Replace(from, to))));

    [Theory]
    [InlineData(" \n", "is empty")]
    [InlineData("{\n\"name\": hunter2", "line 2")]
    [InlineData("[]", "is not a JSON object")]
    [InlineData("""{"port":1}""", "has no \"name\"")]
    [InlineData("""{"name":" ","port":1}""", "has no \"name\"")]
    [InlineData("""{"name":"a"}""", "has no \"port\"")]
    [InlineData("""{"name":"a","port":0}""", "from 1 to 65535")]
    [InlineData("""{"name":"a","port":65536}""", "from 1 to 65535")]
    [InlineData("""{"name":"a","port":"10.000"}""", "from 1 to 65535")]
    [InlineData("""{"name":"a","port":"80@hunter2"}""", "from 1 to 65535")]
    [InlineData("""{"name":"a","port":1,"PORT":2}""", "\"port\" twice")]
    [InlineData("""{"name":["a"],"port":1}""", "neither text nor a number")]
    [InlineData("""{"name":"\ud800","port":1}""", "half a character")]
    public void A_broken_file_is_explained_and_never_quoted(string text, string cause)
    {
        var problem = Problem(Encoding.UTF8.GetBytes(text));
        Assert.Contains(cause, problem);
        Assert.DoesNotContain("hunter2", problem);
    }

    [Fact]
    public void A_legacy_code_page_is_not_guessed() => Assert.Contains("UTF-8", Problem(Encoding.Latin1.GetBytes(Clean)));

    [Fact]
    public void Size_depth_and_name_are_limited()
    {
        static byte[] Nested(int levels) => Encoding.UTF8.GetBytes($$"""{"name":"a","port":1,"x":{{new string('[', levels)}}{{new string(']', levels)}}}""");
        static byte[] Padded(int bytes) => Encoding.UTF8.GetBytes("""{"name":"a","port":1}""".PadRight(bytes));

        Assert.Equal("a", Read(Padded(RegistrationFormat.MaxBytes)).Name);
        Assert.Contains("larger than", Problem(Padded(RegistrationFormat.MaxBytes + 1)));
        Assert.Equal("a", Read(Nested(RegistrationFormat.MaxDepth - 1)).Name);
        Assert.Contains("16 levels", Problem(Nested(RegistrationFormat.MaxDepth)));
        Assert.Contains("longer than", Problem(Encoding.UTF8.GetBytes(RegistrationFormat.Write(new(new string('n', 513), 1)))));
    }

    private static Registration Read(ReadOnlySpan<byte> bytes)
    {
        Assert.True(RegistrationFormat.TryRead(bytes, out var registration, out var problem), problem);
        return registration;
    }

    private static string Problem(byte[] bytes)
    {
        Assert.False(RegistrationFormat.TryRead(bytes, out _, out var problem));
        return problem;
    }
}
