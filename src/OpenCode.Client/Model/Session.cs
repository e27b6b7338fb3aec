namespace OpenCode.Client;

/// <summary>Every time in this model is by the clock of OpenCode's machine; see <see cref="Link.RemoteNow"/>.</summary>
public sealed record Session(string Id, string Title, DateTimeOffset Updated)
{
    /// <summary>A fork holds messages that are older than this.</summary>
    public DateTimeOffset Created { get; init; }

    /// <summary>Set on a subagent's session.</summary>
    public string? ParentId { get; init; }

    public string? Directory { get; init; }

    /// <summary>Empty where the version keeps it on the messages instead.</summary>
    public Selection Selection { get; init; }

    /// <summary>This message and all later ones are undone, though still stored.</summary>
    public string? UndoneFrom { get; init; }

    /// <summary>Null where the version keeps no totals.</summary>
    public Usage? Usage { get; init; }
}

/// <summary>The agent and model that a prompt runs with. What is null is left to OpenCode's defaults.</summary>
public readonly record struct Selection(string? Agent, ModelRef? Model);

public sealed record ModelRef(string Provider, string Id, string? Variant = null)
{
    public override string ToString() => $"{Provider}/{Id}";
}

/// <param name="Cost">In US dollars.</param>
public readonly record struct Usage(long Input, long Output, double Cost)
{
    public static Usage operator +(Usage left, Usage right) =>
        new(left.Input + right.Input, left.Output + right.Output, left.Cost + right.Cost);
}

public sealed record Todo(string Text, string Status);
