using System.Text.Json.Nodes;

namespace Rig;

/// <summary>
/// OpenCode 2's shared service in one sandbox. Whatever starts it, it gets a port of its own, and it is ended on disposal,
/// since it is nobody's child.
/// </summary>
public sealed class BackgroundService : IDisposable
{
    private readonly Sandbox _sandbox;

    public BackgroundService(Sandbox sandbox)
    {
        _sandbox = sandbox;
        sandbox.Write(Path.Combine(sandbox.Home, ".config/opencode/service.json"), $$"""{"port": {{FreePort.Next()}}}""");
        Leftovers.Track(this);
    }

    /// <summary>Null while it is not running.</summary>
    public RunningProcess? Process => Address is { } address ? RunningProcess.Find((int)address["pid"]!) : null;

    public JsonNode? Address
    {
        get
        {
            try
            {
                return JsonNode.Parse(File.ReadAllText(Path.Combine(_sandbox.Home, ".local/state/opencode/service.json")));
            }
            catch (IOException)
            {
                return null;
            }
        }
    }

    /// <summary>Runs <c>opencode service</c> with these words.</summary>
    public async Task RunAsync(params string[] words)
    {
        var (exitCode, _, errors) = await ChildProcess.RunAsync(_sandbox.Binary, ["service", .. words], _sandbox.Environment, _sandbox.Home);
        if (exitCode != 0)
            throw new InvalidOperationException($"opencode service {words[0]} failed: {errors}");
    }

    public void Dispose()
    {
        if (!Leftovers.Release(this) || Process is not { } service)
            return;
        foreach (var process in RunningProcess.DescendantsOf(service.Id).Prepend(service))
            process.Send(Signal.Kill);
    }
}
