using System.Text;
using System.Text.RegularExpressions;
using EndToEnd.Tests.Server;
using EndToEnd.Tests.Support;

namespace EndToEnd.Tests.Reviewing;

[Collection(nameof(Workstations))]
public class FileTests(Workstations workstations)
{
    public static readonly string Key = $"-----BEGIN OPENSSH PRIVATE KEY-----\n{string.Concat(Enumerable.Repeat("neverShown", 7))}\n-----END OPENSSH PRIVATE KEY-----\n";

    [Theory, QuickOn(OpenCodeBinaries.V1), VersionsBetween]
    public async Task Text_folders_and_pictures_are_shown_as_they_are_and_no_session_is_made(string version)
    {
        const string instance = "laptop-files", Odd = "a dir/50% \"é\" #1?.html";
        var away = await workstations.OfAsync(version);
        var lines = string.Concat(Enumerable.Range(1, 1_500).Select(line => $"line {line} 😀\n"));
        var picture = Png.Of(400, 300);
        Write(away, "files", ("long.txt", Encoding.UTF8.GetBytes(lines)), (Odd, "  <p>odd</p>\n"u8.ToArray()), ("empty", []), ("data.bin", [0, 1, 2]));
        Write(away, "files", ("utf16.txt", [0xFF, 0xFE, .. Encoding.Unicode.GetBytes("Grüße")]), ("latin.txt", Encoding.Latin1.GetBytes("café")));
        Write(away, "files", ("out/shot.jpg", picture), ("out/big.png", Png.Of(1_000, 900)), ("out/tall.png", Png.Of(2, 9_000)));
        away.Machine.Run("files", "mkfifo pipe");
        using var server = await away.StartServerAsync(new() { ["MAX_RESULT_CHARS"] = "8000" });
        Task<ToolResult> ReadAsync(string path) => server.CallAsync("read", new { instance, path, view = "messages", cursor = "", message_limit = 0 });

        Assert.EndsWith("13 bytes\n\n  <p>odd</p>\n", (await ReadAsync(Odd)).Text);
        (await ReadAsync(away.Machine.PathOf("files", "out/../README.md"))).Has("laptop-files · README.md", "\n\nfiles");
        (await ReadAsync("empty")).Has("· empty · ");
        (await ReadAsync("lonk.txt")).IsRefused("no file or folder \"lonk.txt\"", "Nearest in \".\": long.txt");
        (await ReadAsync("uot/shot.jpg")).IsRefused("no file or folder \"uot\"", "out");
        (await ReadAsync("long.txt/x")).IsRefused("is a file");
        (await ReadAsync("./")).Has("2 folders", "a dir/\nout/\n.env (closed)\n.gitignore").Lacks(".git/");
        (await ReadAsync("data.bin")).Has("binary · 3 bytes");
        (await ReadAsync("utf16.txt")).Has("UTF-16\n\nGrüße");
        (await ReadAsync("latin.txt")).Has("Windows-1252\n\ncafé");
        (await ReadAsync("pipe")).IsRefused("is a pipe");

        var shown = Assert.Single((await ReadAsync("out/shot.jpg")).Pictures);
        Assert.Equal("image/png", shown.MediaType);
        Assert.Equal(picture, shown.Bytes);
        (await ReadAsync("out/big.png")).IsRefused($"is {Png.Of(1_000, 900).Length:N0} bytes", "750,000");
        (await ReadAsync("out/tall.png")).IsRefused("2×9000 pixels");

        var (first, text) = (await ReadAsync("long.txt"), "");
        for (var page = first; page is not null;)
        {
            var parts = Regex.Match(page.Text, "(?s)\n\n(.*?)(\n\\[… there is more.*\"cursor\": \"(.*)\"}\\])?\\z").Groups;
            text += parts[1].Value;
            page = parts[3].Success ? await server.CallAsync("read", new { instance, cursor = parts[3].Value }) : null;
        }

        Assert.Equal(lines, text);
        var next = new { instance, cursor = first.Find("\"cursor\": \"(.*?)\"") };
        (await away.ReadAsync(next)).Has("Going on at line", "line 1500");
        Write(away, "files", ("long.txt", Encoding.UTF8.GetBytes("first\n" + lines)));
        (await server.CallAsync("read", next)).IsRefused("has changed");
        (await server.CallAsync("read", new { instance })).Has("no session yet");
    }

    [Theory, QuickOn(OpenCodeBinaries.V2), VersionsBetween]
    public async Task What_is_closed_stays_closed_however_it_is_asked_for(string version)
    {
        const string instance = "guarded";
        var away = await workstations.OfAsync(version);
        var outside = away.Machine.Sandbox.Write(Path.Combine(away.Machine.Sandbox.Home, ".outside/secret.txt"), "neverShown\n");
        Write(away, instance, ("deploy/notes.txt", Encoding.UTF8.GetBytes(Key)), ("id_rsa", "neverShown"u8.ToArray()), ("deploy/.env.local", "A=neverShown"u8.ToArray()));
        away.Machine.Run(instance, $"echo A=sample >.env.example && ln -s {outside} out.txt && ln -s {Path.GetDirectoryName(outside)} away && ln -s .env in.txt && ln -s .git history");
        using var server = await away.StartServerAsync();
        async Task RefusesAsync(string reason, params string[] paths)
        {
            foreach (var path in paths)
                (await server.CallAsync("read", new { instance, path })).IsRefused(reason).Lacks("neverShown", "never-shown");
        }

        await RefusesAsync("is outside", outside, "../../.outside/secret.txt", "deploy/../../blog/README.md", "~/.gitconfig", "/", away.Machine.PathOf(instance) + "-2");
        await RefusesAsync("never shows", ".env", "./deploy/..//.ENV", "deploy/.env.local", ".git", ".git/config", "id_rsa", "deploy/notes.txt");
        await RefusesAsync("symbolic link", "out.txt", "in.txt", "away", "away/secret.txt", "history/config", "%2e%2e/blog/README.md", "..\\blog", "%2eenv");
        (await server.CallAsync("read", new { instance, path = ".env.example" })).Has("A=sample");
        (await server.CallAsync("read", new { instance, view = "changes" }))
            .Has("+A=sample", "added deploy/.env.local (no diff: an environment file", "added deploy/notes.txt (no diff: a private key", "added id_rsa (no")
            .Lacks("neverShown", "never-shown");

        (await server.CallAsync("read", new { instance = "laptop", path = "README.md" })).IsRefused("stands for a whole machine");
        var elsewhere = (await server.CallAsync("send", new { instance = "acme", message = "Hello" })).SessionId();
        (await server.CallAsync("read", new { instance, session = elsewhere, path = "README.md" })).IsRefused("belongs to");

        using var forbidding = await away.StartServerAsync(new() { ["READ_FILES"] = "false" });
        (await forbidding.CallAsync("read", new { instance, path = "README.md" })).IsRefused("READ_FILES=false");
        (await forbidding.CallAsync("read", new { instance, view = "changes" })).IsRefused("READ_FILES=false");
    }

    [Theory]
    [InlineData(OpenCodeBinaries.V2, 1 << 24, 10_000)]
    [InlineData(OpenCodeBinaries.V2, 1 << 30, 100_000, Traits = ["Suite", "Slow", "Extra", "Ci"])]
    [InlineData(OpenCodeBinaries.V1, 1 << 30, 100_000, Traits = ["Suite", "Slow"])]
    [InlineData(OpenCodeBinaries.Oldest, 1 << 30, 100_000, Traits = ["Suite", "Slow"])]
    public async Task A_huge_file_and_a_huge_folder_get_a_first_page(string version, int bytes, int entries)
    {
        const string instance = "laptop-huge";
        var away = await workstations.OfAsync(version);
        away.Machine.Run("huge", $"rm -rf out && mkdir -p out/many && cd out && yes 'a line of a log' | head -c {bytes} >log.txt && cd many && seq {entries} | xargs touch");
        using var server = await away.StartServerAsync(SizeTests.MemoryCap);

        var log = await server.CallAsync("read", new { instance, path = "out/log.txt" });
        log.Has($"{bytes:N0} bytes\n\na line of a log", "there is more");
        (await server.CallAsync("read", new { instance, path = "out/many" })).Has($"{entries} files\n\n1\n10\n", "there is more");
        (await server.CallAsync("read", new { instance, path = $"out/many/{entries - 1}x" })).IsRefused("Nearest", $"{entries - 1}");
        away.Machine.Run("huge", "rm -r out");
    }

    private static void Write(Away away, string project, params (string Path, byte[] Bytes)[] files)
    {
        foreach (var (path, bytes) in files)
            File.WriteAllBytes(away.Machine.Sandbox.Write(away.Machine.PathOf(project, path), ""), bytes);
    }
}
