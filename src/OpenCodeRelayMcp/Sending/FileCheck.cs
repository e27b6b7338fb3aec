using OpenCode.Client;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Following;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>
/// Makes sure that a prompt's files would reach the model. Otherwise OpenCode drops them, or gives the model an error note in
/// their place, and the turn seems to succeed.
/// </summary>
internal sealed class FileCheck(InstanceConnection connection)
{
    private Catalog? _catalog;

    /// <param name="select">Gives the agent and model that the prompt would name.</param>
    /// <exception cref="CallException">They would not.</exception>
    public async Task RequireTakenAsync(PromptOrder order, CheckedNames names, Func<Task<Selection>> select)
    {
        if (order.Files.Count == 0)
            return;
        var command = names.Command is { } name
            ? await connection.RetryAsync(_ => connection.Client.GetCommandSetupAsync(name, connection.Token))
            : null;
        if (command is { DropsFiles: true })
        {
            throw new CallException(
                $"The command {SafeText.Quote($"{names.Command}".OneLine())} runs in a subagent, to which OpenCode {connection.Instance.Version.OneLine(40)} "
                + $"passes no files. Nothing was sent. Attach {Words.List(order.Files.Select(file => file.Name))} to a plain message instead.");
        }

        if (order.Files.All(file => file.Kind == FileKind.Text))
            return;
        var (catalog, selection) = await Concurrently.Both(connection.RetryAsync(_ => connection.Client.GetCatalogAsync(connection.Token)), select());
        _catalog = catalog;
        var commandsOwn = command?.Selection.Model ?? ModelOf(catalog, command?.Selection.Agent);
        var model = commandsOwn
            ?? selection.Model
            ?? ModelOf(catalog, selection.Agent ?? catalog.Agents.FirstOrDefault()?.Name)
            ?? await connection.RetryAsync(_ => connection.Client.FindDefaultModelAsync(connection.Token));
        if (WhatIsLost(model, order.Files) is not { } loss)
            return;
        var cure = commandsOwn is null ? "Name one with model." : "The command chooses its own model, so send a plain message with one.";
        throw new CallException($"{loss} Nothing was sent. {Alternatives(catalog, order.Files, cure)}");
    }

    /// <summary>A plugin or a command can change the model unannounced, so the one that did answer is checked too.</summary>
    public Outcome AddTo(Outcome outcome, PromptOrder order)
    {
        if (outcome.Delivery == DeliveryState.NotSent)
            return outcome;
        var answered = outcome.Turn is { } turn && turn.Added.All(turn.HasSeen) ? turn.Answer.LastOrDefault()?.WrittenBy : null;
        string[] warnings = WhatIsLost(answered, order.Files) is { } loss ? [$"{loss} It answered all the same, without having seen that."] : [];
        return outcome with
        {
            OwnFiles = [.. order.Files.Select(file => new Attachment(file.Name, file.MediaType))],
            Remarks = [.. outcome.Remarks, .. warnings],
        };
    }

    private static ModelRef? ModelOf(Catalog catalog, string? agent) => catalog.AllAgents.FirstOrDefault(known => known.Name == agent)?.Model;

    private string Alternatives(Catalog catalog, IReadOnlyList<PromptFile> files, string cure)
    {
        var able = catalog.AllModels.Where(model => files.All(file => model.Takes(file.Kind))).Select(model => $"{model.Name}").ToList();
        return able.Count > 0
            ? $"These can: {Words.List(able)}. {cure}"
            : $"No model of OpenCode {connection.Instance.Version.OneLine(40)} on {connection.Instance.Name} is known to. "
                + "If one can, list that input under its \"modalities\" in OpenCode's configuration, or update OpenCode.";
    }

    /// <returns>A sentence. Null if the model takes every file, or is not in the catalog.</returns>
    private string? WhatIsLost(ModelRef? model, IReadOnlyList<PromptFile> files)
    {
        var entry = _catalog?.AllModels.FirstOrDefault(known => $"{known.Name}" == $"{model}");
        var lost = files.Where(file => entry?.Takes(file.Kind) == false).ToList();
        var kinds = string.Join(" or ", lost.Select(file => file.Kind == FileKind.Pdf ? "PDFs" : "pictures").Distinct());
        return lost.Count == 0 ? null : $"The model {$"{model}".OneLine()} cannot take {kinds}, such as {Words.List(lost.Select(file => SafeText.Quote(file.Name)))}.";
    }
}
