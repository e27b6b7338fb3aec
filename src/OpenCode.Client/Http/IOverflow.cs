namespace OpenCode.Client.Http;

/// <summary>Takes the rest of one long JSON string, which would otherwise be dropped.</summary>
public interface IOverflow
{
    /// <summary>Stands in its place, at the end of the string. It needs no escaping.</summary>
    string Note { get; }

    /// <param name="escaped">The next piece, as it is spelled in the JSON.</param>
    void Write(ReadOnlySpan<byte> escaped);
}
