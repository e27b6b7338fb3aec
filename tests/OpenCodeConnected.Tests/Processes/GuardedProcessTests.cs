using OpenCodeRelay.Common.Processes;
using Command = OpenCodeRelay.Common.Processes.Command;

namespace OpenCodeConnected.Tests.Processes;

public sealed class GuardedProcessTests
{
    [Fact]
    public async Task Stopping_ends_descendants_too_even_those_that_ignore_being_asked()
    {
        await using var child = new GuardedProcess(Command.Shell("-c", "trap '' TERM; sleep 600 & sleep 600 & echo started; wait"));
        Assert.Equal("started", await Pipes.LinesAsync(child.Process.Output).FirstAsync());
        var descendants = RunningProcess.DescendantsOf(child.Process.Id);

        Assert.Equal(128 + 9, await Wait.For(child.StopAsync(), "the child to stop"));
        Assert.Equal(2, descendants.Count);
        await descendants.AllEndAsync();
    }

    [Fact]
    public async Task An_endless_line_is_cut()
    {
        await using var child = new GuardedProcess(Command.Shell("-c", "dd if=/dev/zero bs=1024 count=2048 2>/dev/null; echo; echo next"));

        Assert.Equal([Pipes.MaxLineLength, 4], await Pipes.LinesAsync(child.Process.Output).Select(line => line.Length).ToListAsync());
    }
}
