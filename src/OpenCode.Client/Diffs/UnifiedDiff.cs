using System.Globalization;
using System.Text;
using DiffPlex;
using DiffPlex.Chunkers;

namespace OpenCode.Client.Diffs;

/// <summary>Versions give whole files, whole-file patches or git patches; all become the same hunks.</summary>
internal static class UnifiedDiff
{
    private const int Context = 3;

    public static string FromTexts(string before, string after)
    {
        var diff = Differ.Instance.CreateDiffs(before, after, false, false, LineEndingsPreservingChunker.Instance);
        List<Line> lines = [];
        var (old, current) = (0, 0);
        foreach (var block in diff.DiffBlocks)
        {
            while (old < block.DeleteStartA)
                lines.Add(new(' ', diff.PiecesOld[old], old++, current++));
            while (old < block.DeleteStartA + block.DeleteCountA)
                lines.Add(new('-', diff.PiecesOld[old], old++, current));
            while (current < block.InsertStartB + block.InsertCountB)
                lines.Add(new('+', diff.PiecesNew[current], old, current++));
        }

        while (old < diff.PiecesOld.Count)
            lines.Add(new(' ', diff.PiecesOld[old], old++, current++));
        return Hunks(lines);
    }

    public static string FromPatch(string patch)
    {
        var hunks = new StringBuilder();
        List<Line>? lines = null;
        var (old, current) = (0, 0);
        foreach (var line in patch.Split('\n').Where(line => line.Length > 0))
        {
            if (line.Split(' ', 4) is ["@@", ['-', .. var oldRange], ['+', .. var newRange], _])
            {
                hunks.Append(Hunks(lines ?? []));
                lines = [];
                old = LinesBefore(oldRange);
                current = LinesBefore(newRange);
            }
            else if (line[0] == '\\' && lines is [.., var last])
            {
                lines[^1] = last with { Text = last.Text.TrimEnd('\n') };
            }
            else if (line[0] is ' ' or '-' or '+' && lines is not null)
            {
                lines.Add(new(line[0], line[1..] + "\n", old, current));
                if (line[0] != '+')
                    old++;
                if (line[0] != '-')
                    current++;
            }
        }

        return hunks.Append(Hunks(lines ?? [])).ToString();
    }

    /// <summary>Keeps the file headers, and drops the two lines that OpenCode's diff library puts above them.</summary>
    public static string WithoutBanners(string patch)
    {
        return string.Join('\n', patch.Split('\n').Where(line => !IsBanner(line))).TrimEnd('\n');

        static bool IsBanner(string line) =>
            line.StartsWith("Index: ", StringComparison.Ordinal) || line.StartsWith("====", StringComparison.Ordinal);
    }

    private static int LinesBefore(string range)
    {
        if (!int.TryParse(range.Split(',')[0], CultureInfo.InvariantCulture, out var start))
            return 0;

        // An empty range is numbered by the line before it, and any other by its own first line.
        var isEmpty = range.EndsWith(",0", StringComparison.Ordinal);
        return isEmpty ? start : Math.Max(0, start - 1);
    }

    private static string Hunks(List<Line> lines)
    {
        var text = new StringBuilder();
        for (var first = NextChange(0); first >= 0;)
        {
            var (last, next) = (first, NextChange(first + 1));
            for (; next >= 0 && next - last <= (2 * Context) + 1; next = NextChange(next + 1))
                last = next;
            var hunk = lines[Math.Max(0, first - Context)..Math.Min(lines.Count, last + Context + 1)];
            text.Append("@@ -").Append(Range(hunk[0].OldBefore, hunk.Count(line => line.Sign != '+')))
                .Append(" +").Append(Range(hunk[0].NewBefore, hunk.Count(line => line.Sign != '-'))).Append(" @@\n");
            foreach (var line in hunk)
                text.Append(line.Sign).Append(line.Text).Append(line.Text.EndsWith('\n') ? "" : "\n\\ No newline at end of file\n");
            first = next;
        }

        return text.ToString();

        int NextChange(int from) => lines.FindIndex(from, line => line.Sign != ' ');
    }

    private static string Range(int before, int count) => $"{(count == 0 ? before : before + 1)},{count}";

    private readonly record struct Line(char Sign, string Text, int OldBefore, int NewBefore);
}
