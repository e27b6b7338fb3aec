using System.Text.RegularExpressions;

namespace Rig;

/// <summary>
/// Faults for a proxy that carries plain HTTP. <c>request</c> is a regular expression for the request line, such as
/// <c>POST .*/prompt</c>. Each strikes the next such request only, and its task completes when it has.
/// </summary>
public static class HttpFaults
{
    /// <summary>Does no harm.</summary>
    public static Task SeeRequest(this FaultProxy proxy, string request) =>
        Once(proxy, request, chunk => IsRequest(chunk, request), _ => Verdict.Pass);

    /// <summary>The server sees nothing of the request.</summary>
    public static Task CutBeforeRequest(this FaultProxy proxy, string request) =>
        Once(proxy, request, chunk => IsRequest(chunk, request), _ => Verdict.Cut);

    /// <summary>The server sees the start of the request, never its end.</summary>
    public static Task CutDuringRequest(this FaultProxy proxy, string request) =>
        Once(proxy, request, chunk => IsRequest(chunk, request), chunk => Verdict.CutAfter(chunk.Bytes.Length - 1));

    /// <summary>The server sees about so many bytes of the request, never its end.</summary>
    public static Task CutDuringRequest(this FaultProxy proxy, string request, int afterBytes)
    {
        int? asking = null;
        return Once(proxy, request, HasPassedEnough, _ => Verdict.Cut);

        bool HasPassedEnough(Chunk chunk)
        {
            asking ??= IsRequest(chunk, request) ? chunk.Connection : null;
            return chunk.Connection == asking && (afterBytes -= chunk.Bytes.Length) < 0;
        }
    }

    /// <summary>The server has acted on the request, and the client never hears so.</summary>
    public static Task CutAfterRequest(this FaultProxy proxy, string request) =>
        Once(proxy, request, AnswerTo(request), _ => Verdict.Cut);

    /// <summary>The server has acted on the request, and its connection stays open but says nothing more.</summary>
    public static Task SwallowAnswer(this FaultProxy proxy, string request) =>
        Once(proxy, request, AnswerTo(request), _ => Verdict.Mute);

    /// <summary>The server sees nothing of so many requests, and each is answered with HTTP 500.</summary>
    public static Task FailRequests(this FaultProxy proxy, string request, int times) =>
        Once(proxy, request, chunk => IsRequest(chunk, request), _ => Verdict.ServerError, times);

    /// <summary>From now on, loses each server-sent event whose data line matches. The stream stays well formed.</summary>
    public static void DropEvents(this FaultProxy proxy, Func<string, bool> match) =>
        proxy.AddHook(chunk =>
        {
            if (chunk.Direction == Direction.ToServer)
                return Verdict.Pass;

            // The line becomes a comment of the same length, so HTTP's chunk sizes stay true.
            foreach (Match line in Regex.Matches(chunk.Text, "^data:.*", RegexOptions.Multiline))
            {
                if (match(line.Value))
                    chunk.Bytes[line.Index] = (byte)':';
            }

            return Verdict.Pass;
        });

    internal static byte[] ServerError(Chunk request) => StandIn.Response(
        $$$"""{"name":"UnknownError","data":{"message":"{{{request.Text.Split(' ')[0]}}} was made to fail"}}""",
        "500 Internal Server Error",
        "Content-Type: application/json\r\nConnection: close");

    internal static bool IsRequest(Chunk chunk, string request) =>
        chunk.Direction == Direction.ToServer
        && Regex.Match(chunk.Text, @"^[A-Z]+ \S+ HTTP/1\.\d") is { Success: true } line
        && Regex.IsMatch(line.Value, request);

    private static Func<Chunk, bool> AnswerTo(string request)
    {
        int? asked = null;
        return chunk =>
        {
            if (asked is null && IsRequest(chunk, request))
                asked = chunk.Connection;
            return chunk.Connection == asked && chunk.Direction == Direction.ToClient;
        };
    }

    private static Task Once(FaultProxy proxy, string request, Func<Chunk, bool> trigger, Func<Chunk, Verdict> fault, int times = 1)
    {
        var struck = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        proxy.AddHook(chunk =>
        {
            if (times == 0 || !trigger(chunk))
                return Verdict.Pass;
            if (--times == 0)
                struck.SetResult();
            return fault(chunk);
        });
        return Wait.For(struck.Task, $"a request matching \"{request}\"");
    }
}
