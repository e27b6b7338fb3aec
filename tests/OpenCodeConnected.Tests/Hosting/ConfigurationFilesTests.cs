using OpenCodeConnected.Hosting;

namespace OpenCodeConnected.Tests.Hosting;

public sealed class ConfigurationFilesTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("\ufeff{\r\n  // a comment\r\n  \"a\": [1,], /* another */\r\n}\r\n")]
    [InlineData("""{"server": {"port": {env:PORT}}, "prompt": "{file:./prompt.txt}"}""")]
    public void What_OpenCode_reads_is_no_error(string text)
    {
        _folder.Write("repository/app/opencode.jsonc", text);

        Assert.Null(Files().FindSyntaxError());
    }

    [Theory]
    [InlineData("global/opencode.json", true)]
    [InlineData("repository/opencode.jsonc", true)]
    [InlineData("repository/app/.opencode/opencode.json", true)]
    [InlineData("opencode.json", false)]
    public void A_broken_file_is_named_wherever_OpenCode_would_look(string path, bool isRead)
    {
        var file = _folder.Write(path, "{\n  \"a\": 1\n  \"b\": 2\n}");

        Assert.Equal(isRead ? $"{file} has a syntax error in line 3, so OpenCode cannot use that file. Mend it." : null, Files().FindSyntaxError());
    }

    private ConfigurationFiles Files()
    {
        _folder.CreateFolder("repository/.git");
        return new(_folder.PathOf("global"), _folder.CreateFolder("repository/app"));
    }
}
