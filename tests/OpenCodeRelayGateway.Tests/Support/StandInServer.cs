namespace OpenCodeRelayGateway.Tests;

public static class StandInServer
{
    public static string Program { get; } = Path.Combine(Repository.Root, "tests/OpenCodeRelayGateway.Tests/Support/stand-in.cjs");

    public static Variables Settings => new() { ["RELAY_MCP_BIN"] = Program };

    /// <summary>A call that runs until the tool <c>release</c> is called.</summary>
    public static async Task<HttpCall> HoldAsync(this HttpChat chat, string name)
    {
        var call = chat.Begin("hold", new { name });
        await call.WaitForProgressAsync(name);
        return call;
    }
}
