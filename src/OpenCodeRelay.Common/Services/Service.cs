using OpenCodeRelay.Common.Processes;

namespace OpenCodeRelay.Common.Services;

/// <summary>This program, as it is to be kept running.</summary>
/// <param name="Name">The program's, which is also the service's.</param>
/// <param name="Settings">The names of the variables that it reads. They are recorded as they are, secrets included.</param>
public sealed record Service(string Name, IReadOnlyList<string> Arguments, IReadOnlyList<string> Settings, Service.Check Works)
{
    public const string InstallFlag = "--install-service";
    public const string UninstallFlag = "--uninstall-service";

    /// <summary>Is asked again and again while the service's process starts.</summary>
    /// <returns>What to tell the person once it works; null until then.</returns>
    /// <exception cref="UserError">It runs, and will not work.</exception>
    public delegate Task<string?> Check(int processId, CancellationToken cancellation);

    /// <summary>Picks further variables to record, none of which may be a secret.</summary>
    public Func<string, bool> AlsoRecords { get; init; } = _ => false;

    /// <summary>Picks the variables that it may miss if they are not recorded.</summary>
    public Func<string, bool> MayMiss { get; init; } = _ => false;

    /// <summary>What to do about those, apart from adding them by hand.</summary>
    public string CureForMissing { get; init; } = "";

    /// <summary>What else this shell has and the service lacks, each with its cure.</summary>
    public IReadOnlyList<string> Lacks { get; init; } = [];

    internal static string Program => Environment.ProcessPath!;

    internal string CommandLine => string.Join(' ', Arguments.Prepend(Program).Select(PosixShell.QuoteIfNeeded));

    public static UserError UninstallTakesNoArguments() => new($"{UninstallFlag} takes no other arguments. Run it alone.");

    /// <summary>How to run this program from the person's shell, which may not have it on PATH.</summary>
    public static string AsTyped(string name) => Executables.OnPath(name) is null ? PosixShell.QuoteIfNeeded(Program) : name;
}
