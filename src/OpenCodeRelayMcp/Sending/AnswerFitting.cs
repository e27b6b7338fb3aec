using System.Globalization;
using OpenCode.Client;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Sending;

/// <summary>Checks an answer against what its request asks for, and spells it as the request does.</summary>
internal static class AnswerFitting
{
    public static Answer Fit(Answer answer, Request request) => (answer, request) switch
    {
        (Answers, PermissionRequest) => throw new UsageException(
            $"{request.Id} asks for permission. Give approve (once, always or reject), not answers."),
        (Approval, QuestionRequest) => throw new UsageException(
            $"{request.Id} is a question. Give answers, or dismiss it with approve \"reject\"."),
        (Answers given, QuestionRequest asked) => Fit(given, asked.Questions),
        _ => answer,
    };

    private static Answers Fit(Answers given, IReadOnlyList<Question> questions)
    {
        // A flat list for a lone question can only mean its several choices.
        var lists = given.PerQuestion;
        if (questions is [{ Multiple: true }])
            lists = [[.. lists.SelectMany(list => list)]];
        if (lists.Count != questions.Count)
        {
            throw new UsageException(
                $"The request has {Words.Count(questions.Count, "question")}, "
                + $"and answers has {Words.Count(lists.Count, "list")}. Give one list per question.");
        }

        return new([.. questions.Zip(lists, Fit)]);
    }

    private static IReadOnlyList<string> Fit(Question question, IReadOnlyList<string> list)
    {
        var given = list.Where(text => !string.IsNullOrWhiteSpace(text)).ToList();
        if (given.Count == 0 && question.IsRequired == true)
            throw Refusal(question, "needs an answer");
        if (given.Count > 1 && !question.Multiple)
            throw Refusal(question, $"takes one answer, not {given.Count}");
        return given.ConvertAll(text => Fit(question, text));
    }

    private static string Fit(Question question, string text)
    {
        if (question.Type is AnswerType.Number or AnswerType.WholeNumber)
            return RequireNumber(question, text);
        var choice = question.Choices.FirstOrDefault(known => known.Label == text)
            ?? question.Choices.FirstOrDefault(known => known.Label.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (choice is null && !question.FreeText)
            throw Refusal(question, $"takes no free text. Choose from: {Words.List(question.Choices.Select(known => known.Label), 30)}");
        return choice?.Label ?? text;
    }

    private static string RequireNumber(Question question, string text)
    {
        var mustBeWhole = question.Type == AnswerType.WholeNumber;
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number);
        if (isNumber && (!mustBeWhole || double.IsInteger(number)))
            return text;
        var wanted = mustBeWhole ? "a whole number, such as 3" : "a number, such as 2.5";
        throw Refusal(question, $"takes {wanted}, not {SafeText.Quote(text.OneLine(60))}");
    }

    private static UsageException Refusal(Question question, string complaint) =>
        new($"{SafeText.Quote(question.Text.OneLine())} {complaint}.");
}
