using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tools;

/// <summary>The half of <c>read</c> that looks at files and changes, and at no session.</summary>
internal sealed class ReviewTool(Settings settings, CallSyntax calls)
{
    /// <summary>For the lines above the list of files.</summary>
    private const int RoomForHead = 600;

    public void RequireAllowed()
    {
        if (!settings.ReadsFiles)
            throw new CallException("This server runs with READ_FILES=false, so it shows no files and no changes. Ask the agent with send.");
    }

    /// <param name="preface">A line to put first.</param>
    public async Task<ToolResult> RunAsync(InstanceConnection connection, ReviewCursor asked, string? preface)
    {
        var folder = await ReviewedFolder.EnterAsync(connection, asked.Worktree, asked.Session, asked.Path);
        var path = asked.Path is null ? ProjectPath.Top : await folder.ResolveAsync(asked.Path);

        // Words of a title could mean another session by the time of the next page.
        var exact = asked with { Session = folder.SessionId, Worktree = connection.Place.NamedWorktree?.Name, Path = path.ToString() };
        var pager = new ReviewPager(settings.MaxResultChars, calls, connection.Instance.Name, exact);
        var worktree = connection.Place.Worktree is { } entered ? $"worktree {entered.Name.OneLine(80)}" : null;
        var place = Lines.Join(preface, Lines.Dotted(connection.Instance.Name, worktree));
        var result = asked.IsOfChanges
            ? ShowChanges(await new ChangeReader(folder, path).ReadAsync(), path, pager, place)
            : new FileResults(pager, place, path).Of(await new FileViewer(folder).ViewAsync(path, (asked.Cut?.From ?? 0L) + settings.MaxResultChars));
        return result with { Data = () => ResultData.InFolder(result.Data(), connection.Instance, connection.Place.Worktree) };
    }

    private ToolResult ShowChanges(Changes changes, ProjectPath path, ReviewPager pager, string place)
    {
        var text = new ChangesText(changes, path, settings.MaxResultChars - RoomForHead);
        var page = pager.Of(text.Head(place), text.Body());
        return new(CallStatus.Done, page.Text) { Data = () => ResultData.Of(changes, page.Next) };
    }
}
