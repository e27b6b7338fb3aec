using OpenCodeRelayMcp;
using OpenCodeRelayMcp.Shell;
using OpenCodeRelayMcp.Tools;
using OpenCodeRelayMcp.Tools.Mcp;

if (args.Length > 0)
    return await CommandLine.RunAsync(args);

return await Startup.RunAsync(async services =>
{
    await new McpHost(services.Registry, services.Settings, services.Logging).RunAsync();
    return CallStatus.Done;
});
