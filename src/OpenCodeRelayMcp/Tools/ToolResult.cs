using System.Text.Json.Nodes;
using OpenCodeRelayMcp.Reviewing;

namespace OpenCodeRelayMcp.Tools;

/// <summary>The values are the shell's exit codes.</summary>
internal enum CallStatus
{
    Done = 0,
    Failed = 1,
    Usage = 2,

    /// <summary>Still running, or waiting for a person.</summary>
    Pending = 3,
}

/// <param name="Text">What the model reads, within the size limit.</param>
internal sealed record ToolResult(CallStatus Status, string Text)
{
    public bool IsError => Status is CallStatus.Failed or CallStatus.Usage;

    /// <summary>For a turn: the agent's words alone, uncut.</summary>
    public string? Reply { get; init; }

    /// <summary>For a turn: everything but the agent's words.</summary>
    public string? Summary { get; init; }

    /// <summary>To go with the text, oldest first.</summary>
    public IReadOnlyList<Picture> Pictures { get; init; } = [];

    /// <summary>The same facts for a script, built only if one asks.</summary>
    public Func<JsonObject> Data { get; init; } = () => [];

    /// <summary>Those facts as the card takes them, where one is offered.</summary>
    public JsonObject? ForCard { get; init; }
}
