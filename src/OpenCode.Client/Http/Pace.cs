namespace OpenCode.Client.Http;

/// <summary>How a route answers, which decides what its silence means.</summary>
internal enum Pace
{
    /// <summary>At once, when the folder is loaded. An answer that is late may have been lost.</summary>
    Quick,

    /// <summary>After work such as running git or copying a session. It is waited for while the machine is awake.</summary>
    Slow,

    /// <summary>As <see cref="Slow"/>, and never hung up on: OpenCode 1.19 would remember that as what it had loaded.</summary>
    Loading,

    /// <summary>After the user's plugins, scripts, a whole turn or a long upload. The caller's other requests show whether the link holds.</summary>
    Unbounded,

    /// <summary>For ever, with heartbeats.</summary>
    Stream,
}
