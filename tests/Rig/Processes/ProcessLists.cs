namespace Rig;

public static class ProcessLists
{
    public static Task AllEndAsync(this IReadOnlyList<RunningProcess> processes) =>
        Wait.Until(() => !processes.Any(process => process.IsAlive), "every child to end", details: () => string.Join('\n', processes.Where(process => process.IsAlive)));

    public static string CommandLine(this RunningProcess process) => Command.Run("sh", "-c", $"ps -ww -o args= -p {process.Id}; :");
}
