namespace Rig;

/// <param name="Arguments">An object to serialise, or a string of raw JSON.</param>
public sealed record ToolCall(string Name, object Arguments);
