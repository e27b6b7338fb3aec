using System.Globalization;
using System.Runtime.InteropServices;

namespace Rig;

/// <summary>A row of the system's process table.</summary>
/// <param name="Started">Opaque. It tells this process from a later one with the same id.</param>
public sealed record RunningProcess(int Id, int ParentId, string Name, string Started)
{
    public bool IsAlive => Find(Id)?.Started == Started;

    /// <summary>Null when there is no such process, or only its zombie.</summary>
    public static RunningProcess? Find(int id) =>
        OperatingSystem.IsLinux() ? ReadProc(id) : All().FirstOrDefault(process => process.Id == id);

    /// <summary>Parents come before their children.</summary>
    public static IReadOnlyList<RunningProcess> DescendantsOf(int id)
    {
        var children = All().ToLookup(process => process.ParentId);
        var found = children[id].ToList();
        for (var next = 0; next < found.Count; next++)
            found.AddRange(children[found[next].Id]);
        return found;
    }

    /// <summary>Does nothing once the process is gone.</summary>
    public void Send(Signal signal)
    {
        if (IsAlive)
            _ = Kill(Id, Number(signal));
    }

    private static IEnumerable<RunningProcess> All() =>
        OperatingSystem.IsLinux()
            ? Directory.EnumerateDirectories("/proc")
                .Select(folder => int.TryParse(Path.GetFileName(folder), out var id) ? ReadProc(id) : null)
                .OfType<RunningProcess>()
            : Command.Run("env", "LC_ALL=C", "ps", "-A", "-o", "pid=,ppid=,state=,lstart=,ucomm=")
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line.Split(' ', 9, StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
                .Where(fields => fields[2][0] != 'Z')
                .Select(fields => new RunningProcess(Parse(fields[0]), Parse(fields[1]), fields[^1], string.Join(' ', fields[3..8])));

    private static RunningProcess? ReadProc(int id)
    {
        try
        {
            // "id (name) state parent ...", where the name may itself hold spaces and brackets.
            var stat = File.ReadAllText($"/proc/{id}/stat");
            var nameEnd = stat.LastIndexOf(')');
            var fields = stat[(nameEnd + 2)..].Split(' ');
            return fields[0] is "Z" or "X" ? null : new(id, Parse(fields[1]), stat[(stat.IndexOf('(') + 1)..nameEnd], fields[19]);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static int Parse(string number) => int.Parse(number, CultureInfo.InvariantCulture);

    private static int Number(Signal signal) => signal switch
    {
        Signal.Hangup => 1,
        Signal.Interrupt => 2,
        Signal.Kill => 9,
        Signal.Terminate => 15,
        Signal.Stop => OperatingSystem.IsLinux() ? 19 : 17,
        Signal.Continue => OperatingSystem.IsLinux() ? 18 : 19,
        _ => throw new ArgumentOutOfRangeException(nameof(signal)),
    };

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int id, int signal);
}
