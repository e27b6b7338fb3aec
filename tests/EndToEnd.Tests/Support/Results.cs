using System.Text.RegularExpressions;

namespace EndToEnd.Tests;

/// <summary>Reads results the way a model would: from their text alone.</summary>
public static class Results
{
    public static ToolResult Is(this ToolResult result, string outcome)
    {
        Assert.True(result.Text.Contains($"[{outcome} · ", StringComparison.Ordinal), $"Expected {outcome}, got:\n{result}");
        Assert.Equal(outcome is "failed" or "link lost", result.IsError);
        return result;
    }

    public static ToolResult Has(this ToolResult result, params string[] texts)
    {
        Assert.All(texts, text => Assert.True(result.Text.Contains(text, StringComparison.Ordinal), $"Expected \"{text}\" in:\n{result}"));
        return result;
    }

    public static ToolResult Lacks(this ToolResult result, params string[] texts)
    {
        Assert.All(texts, text => Assert.False(result.Text.Contains(text, StringComparison.Ordinal), $"Did not expect \"{text}\" in:\n{result}"));
        return result;
    }

    public static ToolResult IsRefused(this ToolResult result, params string[] texts)
    {
        Assert.True(result.IsError, $"Expected an error, got:\n{result}");
        return result.Has(texts);
    }

    public static ToolResult Replies(this ToolResult result, string reply)
    {
        Assert.Equal(reply, result.Is("finished").Reply());
        return result;
    }

    public static string Reply(this ToolResult result) =>
        result.Text[..Regex.Match(result.Text, @"(^|\n\n)\[(finished|waiting|still running|failed|aborted|link lost) · ").Index];

    public static string SessionId(this ToolResult result) => result.Find(@"session (ses_\w+)");

    public static string RequestId(this ToolResult result) => result.Find("\"request\": \"(\\w+)\"");

    public static string Find(this ToolResult result, string pattern) =>
        Regex.Match(result.Text, pattern) is { Success: true } match ? match.Groups[1].Value : throw new InvalidOperationException($"No {pattern} in:\n{result}");

    /// <summary>Follows the cursors of a cut result, and puts the text together again.</summary>
    public static async Task<string> UncutAsync(this ToolResult result, McpServerProcess server, string instance, int maxChars)
    {
        var text = result.Text;
        Assert.InRange(text.Length, 1, maxChars);
        while (Regex.Match(text, "\n\\[… \\d+ characters left out.*?\"cursor\": \"(.*?)\"}\\]\n") is { Success: true } cut)
        {
            var more = await server.CallAsync("read", new { instance, cursor = cut.Groups[1].Value });
            Assert.False(more.IsError, more.Text);
            Assert.InRange(more.Text.Length, 1, maxChars);
            text = text[..cut.Index] + more.Text + text[(cut.Index + cut.Length)..];
        }

        return text;
    }
}
