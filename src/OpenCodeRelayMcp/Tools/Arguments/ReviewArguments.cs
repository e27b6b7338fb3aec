using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tools.Arguments;

/// <summary>Tells a <c>read</c> of files or changes from one of a session.</summary>
internal static class ReviewArguments
{
    /// <returns>Null if the call is about a session.</returns>
    public static ReviewCursor? Read(ToolArguments arguments)
    {
        var (cursor, path, view) = (arguments.Text(ToolSpecs.Cursor), arguments.Text(ToolSpecs.Path), arguments.Text(ToolSpecs.View));
        if (cursor is not null && ReviewCursor.IsOne(cursor))
            return ReviewCursor.Parse(cursor);
        var isOfChanges = view == ToolSpecs.ChangesView;
        if (path is null && !isOfChanges)
            return null;
        if (cursor is not null)
            throw new UsageException("cursor is not one that a file or view \"changes\" gave. Leave out cursor, or else path and view.");
        if (view is "full" or "diff")
        {
            throw new UsageException(
                $"view \"{view}\" is of a session, and takes no path. Use view \"changes\" for a file's diff, or leave view out.");
        }

        return new(isOfChanges, arguments.Text(ToolSpecs.Worktree), arguments.Text(ToolSpecs.Session), path);
    }
}
