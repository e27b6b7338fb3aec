using OpenCode.Client.Http;
using static System.Net.Http.HttpMethod;

namespace OpenCode.Client.V1;

/// <summary>
/// Those that 1.19 has and 1.2 lacks. OpenCode 1.2 passes an unknown route on to a public site, so none may be tried there.
/// </summary>
internal static class V1NewerRoutes
{
    private static readonly V1Json Json = V1Json.Default;

    public static readonly Route<Wrapped<List<PathEntryWire>>> Files =
        new(Get, "/api/fs/list?path={path}", Json.WrappedListPathEntryWire) { Pace = Pace.Slow };

    // OpenCode reads the whole file before it answers.
    public static readonly Route FileBytes = new(Get, "/api/fs/read/*") { Pace = Pace.Slow };

    public static readonly Route<VcsWire> Vcs = new(Get, "/vcs", Json.VcsWire);
    public static readonly Route<List<VcsDiffWire>> VcsDiff =
        new(Get, "/vcs/diff?mode={mode}&context=3", Json.ListVcsDiffWire) { Pace = Pace.Slow, WaitsFor = "git" };

    public static bool AreIn(string version) => Version.TryParse(version.Split('-')[0], out var parsed) && parsed >= new Version(1, 19);
}
