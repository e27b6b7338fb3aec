using System.CommandLine;
using System.CommandLine.Help;
using System.Text.Json.Nodes;
using OpenCodeRelayMcp.Tools;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Shell;

/// <summary>The tools as commands. Their flags come from the same descriptions as the MCP schemas.</summary>
internal static class CommandLine
{
    private const string Description = """
        Directs OpenCode instances. With no command, serves MCP on stdio.
        Exit codes: 0 finished, 1 failed, 2 usage, 3 still running or waiting.
        """;

    private const string AttachHelp =
        "Send a picture, PDF or text file too: a local one, INSTANCE:PATH or INSTANCE/WORKTREE:PATH. Give it up to 5 times.";

    public static async Task<int> RunAsync(string[] args)
    {
        var doctor = new Command("doctor", "Check the settings, each transport and each instance, and say what to fix.");
        doctor.SetAction((_, _) => Startup.RunAsync(Doctor.RunAsync));
        var root = new RootCommand(Description)
        {
            ToCommand(ToolSpecs.Instances), ToCommand(ToolSpecs.Send), ToCommand(ToolSpecs.Read), Watch(), doctor,
        };
        root.Directives.Clear();

        // Without this, a message that starts with @ would be read as the name of a file of arguments.
        var parsed = root.Parse(args, new() { ResponseFileTokenReplacer = null });
        var errors = parsed.Errors.Select(error => error.Message).Concat(UnknownFlags(parsed, args)).ToList();
        if (errors.Count > 0 && parsed.Action is not HelpAction)
        {
            StandardStreams.Error.WriteLine($"{string.Join('\n', errors).Visible()}\nSee {Product.Name} --help.");
            return (int)CallStatus.Usage;
        }

        if (args is ["--version"])
        {
            StandardStreams.Output.WriteLine($"{Product.Name} {Release.Version}");
            return 0;
        }

        // Ctrl-C ends the process at once, which leaves any remote turn running.
        return await parsed.InvokeAsync(new()
        {
            ProcessTerminationTimeout = null,
            Output = StandardStreams.Output,
            Error = StandardStreams.Error,
        });
    }

    private static Command Watch()
    {
        var json = new Option<bool>("--json") { Description = "Print each event as one line of JSON." };
        var test = new Option<bool>("--test") { Description = "Send one push, say how that went, and exit." };
        var watch = new Command(
            "watch", "Follow every instance, and print and push when one waits, finishes, fails, stalls or is lost.") { json, test };
        watch.SetAction((parsed, _) =>
            Startup.RunAsync(services => WatchCommand.RunAsync(services, parsed.GetValue(json), parsed.GetValue(test))));
        return watch;
    }

    // The parser would take a mistyped flag for the message, and send it to the agent.
    private static IEnumerable<string> UnknownFlags(ParseResult parsed, string[] args)
    {
        var beforeDoubleDash = args.TakeWhile(word => word != "--").ToList();
        return parsed.CommandResult.Command.Arguments
            .SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? [])
            .Where(token => LooksLikeFlag(token.Value) && beforeDoubleDash.Contains(token.Value))
            .Select(token => $"Unknown option {token.Value}. To send it as text, put -- before it.");

        static bool LooksLikeFlag(string word) => word is ['-', _, ..] && !word.Any(char.IsWhiteSpace);
    }

    private static Command ToCommand(ToolSpec tool)
    {
        var command = new Command(tool.Name, tool.Description);
        var readers = tool.Parameters.Select(parameter => (parameter.Name, Read: Add(command, parameter))).ToList();
        var json = new Option<bool>("--json") { Description = "Print one JSON object instead of text." };
        command.Add(json);
        var output = new Option<string?>("--output") { Description = "Save the latest picture to this file.", HelpName = "FILE" };
        if (tool == ToolSpecs.Read)
            command.Add(output);
        command.SetAction((parsed, _) =>
        {
            var arguments = readers.ToDictionary(reader => reader.Name, reader => reader.Read(parsed));
            return Startup.RunAsync(services =>
                ShellCall.RunAsync(services, tool, arguments, parsed.GetValue(json), parsed.GetValue(output)));
        });
        return command;
    }

    /// <returns>What reads its value, once the command line is parsed.</returns>
    private static Func<ParseResult, JsonNode?> Add(Command command, Parameter parameter)
    {
        if (parameter.Name == ToolSpecs.Instance.Name)
            return AddPositional(command, "NAME", parameter.Description, parameter.IsRequired);
        if (parameter == ToolSpecs.Message)
            return AddPositional(command, "MESSAGE", $"{parameter.Description} - reads it from stdin.", parameter.IsRequired);

        var flag = ShellCallSyntax.FlagFor(parameter.Name);
        string[] aliases = parameter.Name.Contains('_', StringComparison.Ordinal) ? ["--" + parameter.Name] : [];
        if (parameter.Kind == ParameterKind.Flag)
        {
            var onOff = new Option<bool>(flag, aliases) { Description = parameter.Description };
            command.Add(onOff);
            return parsed => parsed.GetValue(onOff) ? "true" : null;
        }

        if (parameter.Kind == ParameterKind.Files)
        {
            var files = new Option<string[]>(flag) { Description = AttachHelp, HelpName = "FILE", Arity = ArgumentArity.OneOrMore };
            command.Add(files);
            return parsed => parsed.GetValue(files) is [_, ..] given ? new JsonArray([.. given.Select(file => (JsonNode)file)]) : null;
        }

        var option = new Option<string?>(flag, aliases) { Description = parameter.Description };
        if (parameter.Choices.Count > 0)
            option.HelpName = string.Join('|', parameter.Choices);
        command.Add(option);
        return parsed => parsed.GetValue(option);
    }

    private static Func<ParseResult, JsonNode?> AddPositional(
        Command command, string name, string description, bool isRequired)
    {
        var argument = new Argument<string?>(name)
        {
            Description = description,
            Arity = isRequired ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne,
        };
        command.Add(argument);
        return parsed => parsed.GetValue(argument);
    }
}
