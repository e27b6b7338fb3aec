namespace Setup.Tests;

/// <summary>A real OpenCode, shared between tests, in a registry of the test's own.</summary>
public sealed class SharedInstance : IDisposable
{
    public const string Name = "laptop-shop";

    private SharedInstance(OpenCodeServer openCode)
    {
        OpenCode = openCode;
        Registry.Register(Name, openCode);
    }

    public OpenCodeServer OpenCode { get; }

    public ScriptedModel Model => OpenCode.Model;

    public RegistryFolder Registry { get; } = new();

    public Variables Settings => SettingsFor(Registry);

    /// <summary>By default it runs OpenCode 2, so that every client also depends on a key file.</summary>
    public static async Task<SharedInstance> StartAsync(string version = OpenCodeBinaries.V2) => new(await OpenCodeServer.SharedAsync(version));

    public static Variables SettingsFor(RegistryFolder registry) => Patience.ForSigns.With(new Variables { ["RELAY_REGISTRY_DIR"] = registry.Path });

    /// <summary>Arguments for <c>send</c>, in a session that no other test uses.</summary>
    public static Dictionary<string, object> Prompt(string message) => new() { ["instance"] = Name, ["session"] = "new", ["message"] = message };

    public void Dispose() => Registry.Dispose();
}
