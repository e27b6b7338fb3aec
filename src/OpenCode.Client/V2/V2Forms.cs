using System.Globalization;
using System.Text.Json.Nodes;
using OpenCode.Client.Http;

namespace OpenCode.Client.V2;

/// <summary>Forms, which carry both the agent's questions and what an MCP server elicits.</summary>
internal static class V2Forms
{
    public static QuestionRequest ToRequest(this FormWire form)
    {
        var isElicited = form.Metadata.Field("kind").AsText() == "mcp-elicitation";
        return new(form.Id, form.SessionID, [.. form.Fields.Select(field => isElicited ? ToElicitedQuestion(field) : ToQuestion(field))])
        {
            Server = isElicited ? form.Metadata.Field("server").AsText() ?? "" : null,
            Message = form.Metadata.Field("message").AsText(),
        };
    }

    public static FormBody ToFormBody(this Answers answers, QuestionRequest request) => new(new JsonObject(
        request.Questions.Zip(answers.PerQuestion)
            .Where(pair => pair.Second.Count > 0)
            .Select(pair => KeyValuePair.Create(pair.First.Key, ToFieldValue(pair.First, pair.Second)))));

    private static Question ToElicitedQuestion(FieldWire field) =>
        ToQuestion(field) with { IsRequired = field.Required || field.Type == "external" };

    private static Question ToQuestion(FieldWire field)
    {
        var text = field.Description ?? field.Title ?? field.Key;
        var question = new Question(text, [], Multiple: false, FreeText: false) { Key = field.Key };
        return field.Type switch
        {
            "boolean" => question with { Type = AnswerType.Boolean, Choices = [new("true", null), new("false", null)] },
            "external" => question with { Type = AnswerType.Boolean, Text = $"Open {field.Url} and finish there", Choices = [new("done", null) { Value = "true" }] },
            "number" => question with { Type = AnswerType.Number, FreeText = true },
            "integer" => question with { Type = AnswerType.WholeNumber, FreeText = true },
            _ => question with
            {
                Choices = [.. (field.Options ?? []).Select(option => new Choice(option.Label, option.Description) { Value = option.Value })],
                Multiple = field.Type == "multiselect",
                FreeText = field.Custom || field.Options is null,
            },
        };
    }

    private static JsonNode? ToFieldValue(Question question, IReadOnlyList<string> given)
    {
        var values = given.Select(text => question.Choices.FirstOrDefault(choice => choice.Label == text)?.Value ?? text).ToList();
        if (question.Multiple)
            return new JsonArray([.. values.Select(value => JsonValue.Create(value))]);
        return question.Type switch
        {
            AnswerType.Boolean => values[0] == "true",
            AnswerType.Number or AnswerType.WholeNumber => double.Parse(values[0], NumberStyles.Float, CultureInfo.InvariantCulture),
            _ => values[0],
        };
    }
}
