using OpenCodeConnected.State;

namespace OpenCodeConnected.Tests.State;

public sealed class LogTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void It_never_grows_past_two_capped_files_and_keeps_the_newest_lines()
    {
        var log = new Log(new(_folder.Path));

        for (var i = 0; i < 2000; i++)
            log.Write($"{new string('x', 1000)} line {i}");

        Assert.Equal(2, Directory.GetFiles(_folder.Path).Length);
        Assert.All(Directory.GetFiles(_folder.Path), file => Assert.InRange(new FileInfo(file).Length, 1, Log.MaxBytes));
        Assert.EndsWith("line 1999\n", File.ReadAllText(_folder.PathOf(Log.FileName)));
    }

    [Fact]
    public void An_entry_is_one_plain_line_without_the_password()
    {
        new Log(new(_folder.Path), "hunter2").Write("a\nb\e[2J hunter2");

        Assert.EndsWith("] a b [2J ***", Assert.Single(File.ReadAllLines(_folder.PathOf(Log.FileName))));
    }
}
