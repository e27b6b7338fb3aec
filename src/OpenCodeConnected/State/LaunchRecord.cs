using System.Text.Json.Serialization;
using OpenCodeConnected.Folders;
using OpenCodeConnected.Hosting;

namespace OpenCodeConnected.State;

/// <summary>What a running launcher tells <c>status</c> and <c>sessions</c> about itself.</summary>
internal sealed record LaunchRecord(
    string Id, int Pid, string Name, string Folder, int LocalPort, bool Tunnelled, string Username)
{
    /// <summary>The port in the registration, while there is one.</summary>
    public int? RegisteredPort { get; init; }

    /// <summary>When <see cref="RegisteredPort"/> last came or went; null until OpenCode has answered.</summary>
    public DateTimeOffset? Since { get; init; }

    public string? LastError { get; init; }

    public DateTimeOffset? LastErrorAt { get; init; }

    /// <summary>Null without <c>--projects</c>.</summary>
    public IReadOnlyList<string>? ProjectRoots { get; init; }

    public int ProjectCount { get; init; }

    public int ProjectsLeftOut { get; init; }

    /// <summary><see cref="LocalPort"/> then leads to OpenCode 2's background service.</summary>
    public bool UsesService { get; init; }

    /// <summary>Whether the machine is being kept awake, in words.</summary>
    public string? Awake { get; init; }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(LaunchRecord))]
[JsonSerializable(typeof(ServiceAddress))]
[JsonSerializable(typeof(ServiceSettings))]
[JsonSerializable(typeof(List<NamedProject>))]
internal sealed partial class StateJson : JsonSerializerContext;
