using System.Buffers.Text;
using OpenCode.Client;
using OpenCodeRelay.Common.Processes;
using OpenCodeConnected.Startup;

namespace OpenCodeConnected.Hosting;

/// <summary>Which processes make up one OpenCode, and with what arguments. All that differs between its versions is here.</summary>
/// <param name="Server">Serves the port. It is the TUI too, where one process can be both.</param>
/// <param name="Tui">Started once the server answers.</param>
internal sealed record LaunchPlan(Command Server, Command? Tui)
{
    /// <summary>The oldest release seen to run its own TUI under a password. 1.2.27 exits with "Unauthorized", but can attach.</summary>
    private static readonly Version TuiTakesPassword = new(1, 19, 5);

    public static Credentials? CredentialsFor(OpenCodeVersion version, bool protect, Settings settings) =>
        settings.Password is not null || protect || version.Number.Major >= 2
            // A GUID has 122 bits from the system's secure generator, without loading OpenSSL as the crypto classes do.
            ? new(settings.Username, settings.Password ?? Base64Url.EncodeToString(Guid.NewGuid().ToByteArray()))
            : null;

    public static LaunchPlan For(
        string program, OpenCodeVersion version, OpenCodeArguments arguments, bool headless, int port, Credentials? credentials)
    {
        Command OpenCode(params IReadOnlyList<string> words) => new(program, words)
        {
            Variables = new() { ["OPENCODE_SERVER_PASSWORD"] = credentials?.Password, ["OPENCODE_SERVER_USERNAME"] = credentials?.Username },
        };

        string[] listen = ["--port", $"{port}", .. arguments.ForServer];
        string[] folder = arguments.Folder is null ? [] : [arguments.Folder];
        var isV1 = version.Number.Major < 2;
        if (headless)
            return new(OpenCode(["serve", .. listen, .. arguments.Others]) with { Folder = arguments.Folder }, null);

        // Only this TUI takes --agent and --model. With every other plan they apply to the chat's sessions alone.
        if (isV1 && (credentials is null || version.Number >= TuiTakesPassword))
            return new(OpenCode([.. folder, .. listen, .. arguments.AgentAndModel, .. arguments.Others]), null);

        var url = LocalServer.Address(port).OriginalString;
        return new(
            OpenCode(["serve", .. listen]) with { Folder = arguments.Folder, Detached = true },
            isV1
                ? OpenCode(["attach", url, .. arguments.Others]) with { Folder = arguments.Folder }
                : OpenCode([.. folder, "--server", url, .. arguments.Others]));
    }

    /// <summary>The TUI finds the background service by itself, as plain <c>opencode</c> does.</summary>
    public static LaunchPlan ForService(string program, OpenCodeArguments arguments)
    {
        string[] folder = arguments.Folder is null ? [] : [arguments.Folder];
        return new(new(program, [.. folder, .. arguments.Others]), Tui: null);
    }

    /// <summary>OpenCode 1's TUI reaches its own server under the name that it listens on.</summary>
    public LaunchPlan ListeningOn(IEnumerable<string> hostnames) =>
        this with { Server = Server with { OwnHostnames = [.. hostnames] } };
}
