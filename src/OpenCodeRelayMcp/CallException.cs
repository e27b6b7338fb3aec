namespace OpenCodeRelayMcp;

/// <summary>A call that cannot go on. The message is for the caller: what failed, why, and what to do next.</summary>
internal class CallException(string message) : Exception(message);

/// <summary>The arguments themselves are wrong, whatever the instances are doing.</summary>
internal sealed class UsageException(string message) : CallException(message);
