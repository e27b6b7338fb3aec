namespace OpenCode.Client;

/// <summary>Names only: the replies that it is made from also hold API keys.</summary>
/// <param name="Agents">Those that can lead a session.</param>
public sealed record Catalog(IReadOnlyList<CatalogEntry> Agents, IReadOnlyList<ModelRef> Models, IReadOnlyList<CatalogEntry> Commands);

public sealed record CatalogEntry(string Name, string? Description);
