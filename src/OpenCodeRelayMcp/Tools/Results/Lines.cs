using System.Globalization;
using OpenCode.Client;
using OpenCodeRelayMcp.Git;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Sessions;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Tools.Results;

/// <summary>The phrases that several results share.</summary>
internal static class Lines
{
    public static string Join(params IEnumerable<string?> lines) =>
        string.Join('\n', lines.Where(line => !string.IsNullOrEmpty(line)));

    public static string Dotted(params IEnumerable<string?> facts) =>
        string.Join(" · ", facts.Where(fact => !string.IsNullOrEmpty(fact)));

    public static string Indented(string text) => "    " + text.Visible().Replace("\n", "\n    ", StringComparison.Ordinal);

    public static string Clock(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss 'UTC'", CultureInfo.InvariantCulture);

    public static string Ago(Instance instance, DateTimeOffset remoteTime) =>
        $"{Words.Span(instance.Link.RemoteNow - remoteTime)} ago";

    public static string Titled(Session session)
    {
        var title = session.Title.Length == 0 ? "untitled" : session.Title.OneLine(80);
        return $"{session.Id.OneLine()} {SafeText.Quote(title)}";
    }

    public static string? InWorktree(Worktree? worktree) => worktree switch
    {
        null => null,
        { Branch: { } branch } => $"worktree {worktree.Name.OneLine(80)} (branch {branch.OneLine(120)})",
        _ => $"worktree {worktree.Name.OneLine(80)} (no branch)",
    };

    public static string Described(string name, string? description, int longest) =>
        string.IsNullOrEmpty(description) ? name : $"{name}: {description.OneLine(longest)}";

    public static string? Spent(Usage usage) =>
        usage == default ? null : $"{usage.Input} tokens in, {usage.Output} out, ${usage.Cost:0.00##}";

    public static Usage Total(IEnumerable<Message> messages) =>
        messages.Aggregate(default(Usage), (sum, message) => sum + message.Usage);

    public static string NotRunningHere(Instance instance, Turn turn) =>
        $"The last turn is unfinished, and is not running here, on {instance.Name}. It last moved {Ago(instance, turn.LastMoved)}. "
        + "Either it broke off, as when OpenCode is stopped or restarted, or an OpenCode that is not connected is running it. "
        + "Read again to see whether it moves; if it does not, send a message to go on.";

    public static string? Warning(Instance instance) =>
        instance.Folders.Warning is { } warning ? $"Warning: {warning.OneLine(800)}" : null;

    public static string Name(this OutcomeKind kind) => kind switch
    {
        OutcomeKind.StillRunning => "still running",
        OutcomeKind.LinkLost => "link lost",
        _ => kind.ToString().ToLowerInvariant(),
    };

    public static string Name(this InstanceState state) => state switch
    {
        InstanceState.NeedsPassword => "needs a password",
        InstanceState.NotAnsweringYet => "not answering yet",
        _ => state.ToString().ToLowerInvariant(),
    };
}
