using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EndToEnd.Tests.Reviewing;

/// <summary>Git runs in a terminal of OpenCode's, and nothing of that may stay or go astray.</summary>
public class TerminalTests
{
    [Theory, QuickOn(OpenCodeBinaries.V2)]
    public async Task No_terminal_process_or_file_stays_after_a_call_a_cut_or_a_timeout(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var before = await LeftoversAsync(chat);
        var (sandbox, changes) = (chat.OpenCode.Sandbox, new { view = "changes" });
        sandbox.Write("README.md", "Edited.\n");
        (await chat.ReadAsync(changes)).Has("+Edited.");
        await UntilNothingIsLeftAsync(chat, before);

        foreach (var cut in new Func<Task>[] { () => chat.Proxy.CutAfterRequest("POST .*/pty"), () => chat.Proxy.CutAfterRequest("GET .*/connect") })
        {
            var struck = cut();
            (await chat.ReadAsync(changes)).Has("+Edited.");
            await struck;
            await UntilNothingIsLeftAsync(chat, before);
        }

        using var gate = new ShellGate();
        sandbox.Write(".gitattributes", "README.md filter=stuck\n");
        Command.Run("git", "-C", sandbox.Directory, "config", "filter.stuck.clean", gate.Command);
        var impatient = await chat.StartServerAsync(new() { ["CALL_TIMEOUT_MS"] = "1000" });
        (await chat.Begin("read", changes, impatient).ResultAsync()).IsRefused("its machine is awake");
        await UntilNothingIsLeftAsync(chat, before);
        gate.Open();
    }

    [Theory, QuickOn(OpenCodeBinaries.V1, OpenCodeBinaries.V2)]
    public async Task A_long_answer_waits_for_a_reader_that_is_slow_to_connect(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var before = await LeftoversAsync(chat);
        var noise = new byte[3_000_000];
        new Random(1).NextBytes(noise);
        var text = Convert.ToBase64String(noise, Base64FormattingOptions.InsertLineBreaks).Replace("\r", "", StringComparison.Ordinal);
        chat.OpenCode.Sandbox.Write("noise.txt", text + "\n");
        chat.Proxy.Delay = TimeSpan.FromMilliseconds(250);

        (await chat.ReadAsync(new { view = "changes", path = "noise.txt" })).Has($"+{text[..76]}\n", "there is more");
        await UntilNothingIsLeftAsync(chat, before);
    }

    /// <summary>OpenCode does that when it is held up just after it has started a terminal.</summary>
    [Theory, QuickOn(OpenCodeBinaries.V1)]
    public async Task An_answer_comes_again_if_OpenCode_lost_its_start_or_all_of_it(string version)
    {
        using var chat = await Chat.StartAloneAsync(version);
        var before = await LeftoversAsync(chat);
        foreach (var lost in new[] { "\u0002(?=H4sI)", "\u0002H4sI[^\u0003]*\u0003" })
        {
            var wasLost = false;
            chat.Proxy.AddHook(chunk =>
            {
                if (!wasLost && Regex.Match(chunk.Text, lost) is { Success: true } match)
                {
                    chunk.Bytes.AsSpan(match.Index, match.Length).Fill((byte)' ');
                    wasLost = true;
                }

                return Verdict.Pass;
            });

            (await chat.ReadAsync(new { path = "README.md" })).Has("A project for tests.");
            Assert.True(wasLost);
            await UntilNothingIsLeftAsync(chat, before);
        }
    }

    [Fact]
    public async Task Nothing_is_run_on_an_OpenCode_that_has_taken_over_the_port()
    {
        using var chat = await Chat.StartAsync(OpenCodeBinaries.V1);
        using var other = await Chat.StartAloneAsync(OpenCodeBinaries.V1);
        (await chat.ReadAsync(new { session = "", path = "README.md" })).Has("A project");
        var runs = 0;
        chat.Proxy.AddHook(chunk =>
        {
            Interlocked.Add(ref runs, chunk.Text.StartsWith("POST /pty", StringComparison.Ordinal) ? 1 : 0);
            return Verdict.Pass;
        });
        chat.Proxy.Retarget(other.OpenCode.Port);
        chat.Proxy.Cut();

        (await chat.ReadAsync(new { session = "", worktree = "any" })).IsRefused("stale");
        (await chat.CallAfreshAsync("read", new { session = "words of a title", view = "changes" })).IsRefused("stale");
        Assert.Equal(0, runs);
    }

    /// <summary>Well before a script would end by itself, which leaves OpenCode with descriptors that it never closes.</summary>
    /// <param name="before">What earlier tests left, by killing a server in the middle of a script.</param>
    private static async Task UntilNothingIsLeftAsync(Chat chat, List<string> before)
    {
        List<string> left = [];
        await Wait.Until(async () => (left = [.. (await LeftoversAsync(chat)).Except(before)]).Count == 0, "the terminal to be gone", TimeSpan.FromSeconds(20), () => string.Join(", ", left));
    }

    private static async Task<List<string>> LeftoversAsync(Chat chat)
    {
        var listed = JsonNode.Parse(await chat.OpenCode.Http.GetStringAsync(chat.IsV2 ? "/api/pty" : "/pty"));
        var descriptors = OperatingSystem.IsLinux() ? new DirectoryInfo($"/proc/{chat.OpenCode.Process.Id}/fd").GetFiles() : [];
        return
        [
            .. (chat.IsV2 ? listed["data"] : listed).AsArray().Select(terminal => (string)terminal["title"]),
            .. descriptors.Where(descriptor => descriptor.LinkTarget == "/dev/ptmx").Select(descriptor => descriptor.FullName),
            .. chat.OpenCode.Process.Descendants().Where(process => process.Name is "sh" or "sleep").Select(process => $"{process.Name} {process.Id}"),
            .. Directory.GetDirectories(chat.OpenCode.Sandbox.Environment["TMPDIR"], "tmp.*"),
        ];
    }
}
