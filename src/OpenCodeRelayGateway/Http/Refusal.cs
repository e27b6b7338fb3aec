namespace OpenCodeRelayGateway.Http;

/// <summary>Ends a request. Anyone may read the message, so it holds no secret and no path.</summary>
/// <param name="error">One of OAuth's codes.</param>
internal sealed class Refusal(string error, string message, int status = StatusCodes.Status400BadRequest) : Exception(message)
{
    public string Error => error;

    public int Status => status;
}
