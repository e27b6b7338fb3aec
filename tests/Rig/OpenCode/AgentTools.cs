using System.Diagnostics.CodeAnalysis;

namespace Rig;

/// <summary>Calls to OpenCode's built-in tools, under the names and arguments that one version has for them.</summary>
[SuppressMessage("Performance", "CA1822", Justification = "Callers need not know which tools differ by version.")]
public sealed class AgentTools(string version)
{
    private readonly bool _isV2 = OpenCodeBinaries.IsV2(version);

    /// <summary>In a <see cref="Sandbox"/>, <c>touch</c> asks for permission first.</summary>
    public ToolCall Shell(string command) =>
        _isV2 ? new("shell", new { command }) : new("bash", new { command, description = "Runs a command" });

    public ToolCall BackgroundShell(string command) =>
        _isV2 ? new("shell", new { command, background = true }) : throw new NotSupportedException($"OpenCode {version} has no background commands.");

    /// <summary>Runs JavaScript that can call OpenCode's own tools and those of its MCP servers.</summary>
    public ToolCall Execute(string code) => _isV2 ? new("execute", new { code }) : throw new NotSupportedException($"OpenCode {version} has no such tool.");

    public ToolCall Write(string path, string content) =>
        _isV2 ? new("write", new { path, content }) : new("write", new { filePath = path, content });

    public ToolCall Read(string path) => _isV2 ? new("read", new { path }) : new("read", new { filePath = path });

    /// <param name="prompt">Put another script's marker here to script the subagent.</param>
    public ToolCall Subagent(string prompt, string description = "A subtask", string agent = "general") =>
        _isV2 ? new("subagent", new { agent, description, prompt }) : new("task", new { subagent_type = agent, description, prompt });

    public ToolCall BackgroundSubagent(string prompt, string description = "A subtask", string agent = "general") =>
        _isV2
            ? new("subagent", new { agent, description, prompt, background = true })
            : throw new NotSupportedException($"OpenCode {version} has no background subagents.");

    public ToolCall Question(string question, params string[] options) => Questions((question, options, false));

    public ToolCall Questions(params (string Question, string[] Options, bool Multiple)[] questions) =>
        new("question", new
        {
            questions = questions.Select((asked, index) => new
            {
                question = asked.Question,
                header = $"Question {index + 1}",
                options = asked.Options.Select(label => new { label, description = $"Choose {label}" }),
                multiple = asked.Multiple,
            }),
        });

    /// <param name="todos">A status is pending, in_progress, completed or cancelled.</param>
    public ToolCall Todos(params (string Content, string Status)[] todos) =>
        _isV2
            ? throw new NotSupportedException($"OpenCode {version} has no to-do tool.")
            : new("todowrite", new { todos = todos.Select(todo => new { content = todo.Content, status = todo.Status, priority = "medium" }) });
}
