using Microsoft.Extensions.Logging;

namespace OpenCodeRelayMcp;

/// <summary>One line per entry, on stderr. The framework's console logger would cost each start a thread and a container.</summary>
internal sealed class StderrLog(LogLevel lowest) : ILoggerFactory, ILogger
{
    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    // At trace level the MCP SDK writes whole messages, and a prompt can hold anything.
    public bool IsEnabled(LogLevel logLevel) => logLevel >= lowest && logLevel is not (LogLevel.Trace or LogLevel.None);

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (!IsEnabled(logLevel))
            return;
        var entry = $"{DateTime.UtcNow:O} {logLevel}: {formatter(state, exception).OneLine(2000)}";
        if (exception is not null)
            entry += $"\n{exception}".Visible();
        StandardStreams.Error.WriteLine(entry);
    }

    public void Dispose()
    {
    }
}
