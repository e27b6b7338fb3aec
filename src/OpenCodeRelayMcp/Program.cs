using OpenCodeRelayMcp;
using OpenCodeRelayMcp.Shell;
using OpenCodeRelayMcp.Tools.Mcp;

if (args.Length > 0)
    return await CommandLine.RunAsync(args);
return await Startup.RunAsync(McpHost.RunAsync);
