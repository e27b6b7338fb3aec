using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using OpenCodeRelayMcp.Connections;
using OpenCodeRelayMcp.Tools;
using OpenCodeRelayMcp.Tools.Arguments;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Shell;

/// <summary>Runs one tool call for the shell: the reply or the result on stdout, everything else on stderr.</summary>
internal static class ShellCall
{
    public static async Task<CallStatus> RunAsync(
        Services services, ToolSpec tool, Dictionary<string, JsonNode?> arguments, bool asJson, string? pictureFile)
    {
        if ((string?)arguments.GetValueOrDefault(ToolSpecs.Message.Name) == "-")
            arguments[ToolSpecs.Message.Name] = await ReadMessageAsync();
        var given = arguments.Select(argument => KeyValuePair.Create(argument.Key, ToJson(argument.Value)));

        var printer = new ReplyPrinter(StandardStreams.Output, StandardStreams.Error, streamsText: tool == ToolSpecs.Send);
        var page = services.Settings.Page;

        // Scripts take cursors and ids out of the text field, so that stays as a chat gets it.
        CallSyntax calls = asJson ? new JsonCallSyntax { Page = page } : new ShellCallSyntax { Page = page };
        var toolbox = new Toolbox(services, calls, outlivesCalls: false) { ReadsLocalFiles = true };
        var result = await toolbox.CallAsync(tool, given, asJson ? NoProgress.Instance : printer, CancellationToken.None);
        result = PictureFile.Save(result, pictureFile);
        if (asJson)
        {
            // The default escaping also keeps every control character away from the terminal.
            var data = result.Data();
            data.Insert(0, "isError", result.IsError);
            data["text"] = result.Text;
            StandardStreams.Output.WriteLine(data.ToJsonString());
        }
        else if (result is { Reply: { } reply, Summary: { } summary })
        {
            printer.Finish(reply, summary);
        }
        else
        {
            var stream = result.IsError ? StandardStreams.Error : StandardStreams.Output;
            stream.WriteLine(result.Text.Visible());
        }

        return result.Status;
    }

    private static JsonElement ToJson(JsonNode? value) => JsonElement.Parse(value?.ToJsonString() ?? "null");

    private static async Task<string> ReadMessageAsync()
    {
        // One character past the limit is enough to have it refused.
        using var input = new StreamReader(Console.OpenStandardInput(), Encoding.UTF8);
        var text = new char[ToolArguments.LongestText + 1];
        return new(text, 0, await input.ReadBlockAsync(text));
    }
}
