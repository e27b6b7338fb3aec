using System.Text;

namespace OpenCodeRelay.Registry.Tests;

public class FolderReportFormatTests
{
    private const int Room = 14_000;

    [Theory]
    [InlineData(0, 0)]
    [InlineData(3, 0)]
    [InlineData(500, 0)]
    [InlineData(5_000, 3_000)]
    public void As_many_projects_as_fit_are_read_back_and_the_rest_are_counted(int count, int leastLeftOut)
    {
        var random = new Random(1);
        var names = Enumerable.Range(0, count).Select(_ => $"clients/\"é\" storefront #{random.NextInt64():x}");
        var report = new FolderReport
        {
            Roots = ["/home/me/code"],
            Projects = [.. names.Select(name => new Project(name.Replace('/', '-'), $"/home/me/code/{name}"))],
            InUse = [new("/trees/fix", "/home/me/code/shop") { IsOpen = true, Worktree = "/trees/fix", Latest = new("ses_1", "Title", default) }],
        };

        var fitted = FolderReportFormat.Fit(report, Room);
        var line = RegistrationFormat.Write(new("laptop", 1) { Folders = fitted });

        Assert.True(RegistrationFormat.TryRead(Encoding.UTF8.GetBytes(line), out var read, out var problem), problem);
        Assert.Equal(fitted, read.Folders);
        Assert.Equal(count, fitted.Projects.Count + fitted.LeftOut);
        Assert.InRange(fitted.LeftOut, leastLeftOut, leastLeftOut == 0 ? 0 : count - 500);
        Assert.DoesNotContain('\n', line);
    }

    [Theory]
    [InlineData("7")]
    [InlineData("\"not base64\"")]
    [InlineData("\"AAAA\"")]
    [InlineData("""{"projects": [null]}""")]
    [InlineData("""{"roots": null}""")]
    [InlineData("""{"projects": [{"name": "shop", "directory": "relative"}]}""")]
    public void A_report_that_is_not_a_launcher_s_is_refused_by_name(string folders)
    {
        var file = Encoding.UTF8.GetBytes($$"""{"name": "laptop", "port": 1, "folders": {{folders}}}""");

        Assert.False(RegistrationFormat.TryRead(file, out _, out var problem));
        Assert.Contains("\"folders\"", problem);
    }
}
