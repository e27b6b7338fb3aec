namespace EndToEnd.Tests;

public static class Listing
{
    /// <summary>On a loaded machine OpenCode can miss the second that a listing waits.</summary>
    public static Task<ToolResult> ListAnsweredAsync(this McpServerProcess server) =>
        server.ListUntilAsync(text => !text.Contains("not answering yet", StringComparison.Ordinal) && !text.Contains(" · checked ", StringComparison.Ordinal));

    public static async Task<ToolResult> ListUntilAsync(this McpServerProcess server, Func<string, bool> condition)
    {
        ToolResult listing = null;
        await Wait.Until(async () => condition((listing = await server.CallAsync("instances")).Text), "the listing to change", details: () => listing?.Text);
        return listing;
    }
}
