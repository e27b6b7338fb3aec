using System.Collections.Concurrent;
using System.Reflection;
using Xunit.Sdk;
using Xunit.v3;

namespace EndToEnd.Tests.Cards;

/// <summary>A laptop behind a real tunnel, and chats in Chromium that reach it under <c>APPROVALS=person</c>.</summary>
public sealed class CardLaptop : IDisposable
{
    public const string Name = "laptop-shop";

    private const string Config = """
        { "permission": { "edit": { "*guarded*": "ask" } }, "mcp": { "ops": { "type": "local", "command": ["node", "ops.cjs"] } } }
        """;

    private readonly TempFolder _state = new();
    private readonly List<IDisposable> _servers = [];
    private Sshd _sshd;

    public RegistryFolder Registry { get; } = new();

    public Laptop Laptop { get; private set; }

    public Sandbox Sandbox => Laptop.Sandbox;

    public ScriptedModel Model => Sandbox.Model;

    public AgentTools Tools => Sandbox.Tools;

    public Variables Settings => Patience.ForSigns.With(
        new Variables { ["CARDS"] = "true", ["APPROVALS"] = "person", ["RELAY_STATE_DIR"] = _state.Path, ["RELAY_REGISTRY_DIR"] = Registry.Path });

    public static async Task<CardLaptop> StartAsync(string version)
    {
        var laptop = new CardLaptop { _sshd = await Sshd.StartAsync() };
        var files = new Dictionary<string, string>
        {
            ["ops.cjs"] = Turns.ElicitationTests.Server,
            ["src/cart.py"] = "def total(items):\n    return sum(item.price for item in items)\n",
        };
        laptop.Laptop = await Laptop.StartAsync(Name, new Sandbox(version, Config, files), laptop._sshd, laptop.Registry);
        return laptop;
    }

    /// <summary>Arguments for <c>send</c>, in a new session. The prompt reads well in a screenshot.</summary>
    public object Prompt(string text, params Step[] steps) => new { instance = Name, session = "new", message = Model.On(text, steps) };

    public async Task<McpServerProcess> StartServerAsync()
    {
        var server = await McpServerProcess.StartAsync(Settings);
        _servers.Add(server);
        return server;
    }

    public async Task ResetAsync()
    {
        await Sessions.StopAllAsync(Laptop.Local, Sandbox.Version);
        Command.Run("sh", "-c", "cd \"$0\" && git checkout -q . && git clean -fdq", Sandbox.Directory);
    }

    public void Dispose()
    {
        foreach (var part in _servers.Concat([Laptop, _sshd, Registry, _state]))
            part?.Dispose();
    }
}

/// <summary>One Chromium, and one laptop for each version, which the tests of the card take turns on.</summary>
public sealed class CardLaptops : IDisposable
{
    private readonly ConcurrentDictionary<string, Task<CardLaptop>> _byVersion = new();

    public Chromium Browser { get; } = new();

    public async Task<CardLaptop> OfAsync(string version)
    {
        var laptop = await _byVersion.GetOrAdd(version, CardLaptop.StartAsync);
        await laptop.ResetAsync();
        return laptop;
    }

    public async Task<(CardLaptop, CardHost)> OpenChatAsync(string version, int height = 1_400)
    {
        var laptop = await OfAsync(version);
        return (laptop, await CardHost.OpenAsync(Browser, CardHost.Through(await laptop.StartServerAsync()), height));
    }

    public void Dispose()
    {
        Browser.Dispose();
        foreach (var started in _byVersion.Values.Where(starting => starting.IsCompletedSuccessfully))
            started.Result.Dispose();
    }
}

[CollectionDefinition(nameof(CardLaptops))]
public sealed class OnCardLaptops : ICollectionFixture<CardLaptops>;

/// <summary>For a test in Chromium, which the quick suite does without. CI runs the versions named, and the slow suite all.</summary>
internal sealed class BrowserOnAttribute(params string[] inCi) : DataAttribute
{
    public override bool SupportsDiscoveryEnumeration() => true;

    public override ValueTask<IReadOnlyCollection<ITheoryDataRow>> GetData(MethodInfo testMethod, DisposalTracker disposalTracker) =>
        new([.. OpenCodeBinaries.All.Select(version => new TheoryDataRow(version).WithTrait("Suite", "Slow").WithTrait("Extra", inCi.Contains(version) ? "Ci" : "No"))]);
}
