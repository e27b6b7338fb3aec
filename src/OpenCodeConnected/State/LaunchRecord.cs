using System.Text.Json.Serialization;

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
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(LaunchRecord))]
internal sealed partial class StateJson : JsonSerializerContext;
