namespace OpenCode.Client;

/// <summary>Names only: the replies that it is made from also hold API keys.</summary>
public sealed record Catalog(IReadOnlyList<AgentEntry> AllAgents, IReadOnlyList<ModelEntry> AllModels)
{
    /// <summary>Those that a caller may choose.</summary>
    public IEnumerable<AgentEntry> Agents => AllAgents.Where(agent => agent.CanLead);

    public IReadOnlyList<ModelRef> Models { get; } = [.. AllModels.Select(model => model.Name)];
}

public sealed record ModelEntry(ModelRef Name, bool TakesPictures, bool TakesPdfs)
{
    public bool Takes(FileKind kind) => kind switch
    {
        FileKind.Picture => TakesPictures,
        FileKind.Pdf => TakesPdfs,
        _ => true,
    };
}

/// <param name="Selection">What it names for itself, which wins over the session's.</param>
/// <param name="DropsFiles">It runs in a subagent, to which OpenCode passes no file.</param>
public sealed record CommandSetup(Selection Selection, bool DropsFiles);

public record CatalogEntry(string Name, string? Description);

/// <param name="CanLead">False for subagents and hidden ones.</param>
/// <param name="Model">The agent's own, if it is configured with one.</param>
/// <param name="Rules">The last that matches decides.</param>
public sealed record AgentEntry(string Name, string? Description, bool CanLead, ModelRef? Model, IReadOnlyList<PermissionRule> Rules)
    : CatalogEntry(Name, Description);

/// <param name="Action">Such as <c>read</c>. Here and in the pattern, <c>*</c> stands for any text and <c>?</c> for one character.</param>
/// <param name="Allows">Otherwise OpenCode asks, or denies.</param>
public sealed record PermissionRule(string Action, string Pattern, bool Allows);
