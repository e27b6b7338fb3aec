namespace OpenCodeConnected.Tests.Support;

/// <summary>
/// Spares a start of OpenCode where a test is only about ssh. Its program just says which port it was given, and this
/// process then replays there what a shared, real OpenCode answers.
/// </summary>
internal sealed class StandInOpenCode : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Task<StandIn> _serving;

    public StandInOpenCode(string version)
    {
        Program = _folder.WriteExecutable("opencode", $"""
            #!/bin/sh
            [ "$1" != --version ] || exec echo {version}
            while [ "$1" != --port ]; do shift; done
            : >{_folder.CreateFolder("ports")}/$2
            exec sleep 600
            """);
        _serving = ServeAsync(version);
    }

    public string Program { get; }

    public void Dispose()
    {
        if (_serving.IsCompletedSuccessfully)
            _serving.Result.Dispose();
        _folder.Dispose();
    }

    private async Task<StandIn> ServeAsync(string version)
    {
        var standIn = StandIn.Replaying(await OpenCodeServer.SharedAsync(version));
        string[] Ports() => Directory.GetFiles(_folder.PathOf("ports"));
        await Wait.Until(() => Ports().Length > 0, "the launcher to start the stand-in");
        standIn.AddPort(int.Parse(Path.GetFileName(Ports()[0]), null));
        return standIn;
    }
}
