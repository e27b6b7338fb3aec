using Microsoft.Extensions.Logging;
using OpenCode.Client;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Tools;

namespace OpenCodeRelayMcp;

internal sealed record Services(InstanceRegistry Registry, Settings Settings, ILoggerFactory Logging);

internal static class Startup
{
    /// <summary>Reads the settings and runs the server or a command with them; bad ones stop the start.</summary>
    public static async Task<int> RunAsync(Func<Services, Task<CallStatus>> run)
    {
        var reader = new SettingsReader(Environment.GetEnvironmentVariable);
        var settings = Settings.Read(reader);
        foreach (var complaint in reader.Errors.Concat(reader.Warnings))
            StandardStreams.Error.WriteLine($"{Product.Name}: {complaint.OneLine(1000)}");
        if (reader.Errors.Count > 0)
            return (int)CallStatus.Usage;

        using var logging = new StderrLog(settings.LogLevel);
        await using var registry = new InstanceRegistry(settings, TimeProvider.System, logging, Dialects.DetectAsync);
        try
        {
            return (int)await run(new(registry, settings, logging));
        }
        catch (UserError error)
        {
            StandardStreams.Error.WriteLine($"{Product.Name}: {error.Message.OneLine(1000)}");
            return error.ExitCode;
        }
    }
}
