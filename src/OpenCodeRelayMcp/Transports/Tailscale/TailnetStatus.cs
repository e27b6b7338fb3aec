using System.Net;
using System.Net.Sockets;
using System.Text.Json.Serialization;

namespace OpenCodeRelayMcp.Transports.Tailscale;

/// <summary>The fields in use of <c>ipnstate.Status</c>, which <c>tailscale status --json</c> prints.</summary>
/// <param name="Tun">False in userspace mode, where no other program has a route to the tailnet.</param>
internal sealed record TailnetStatus(
    string? BackendState, bool? Tun, Device? Self, Dictionary<string, Device?>? Peer, Tailnet? CurrentTailnet, string? MagicDnsSuffix)
{
    /// <summary>What is wrong and the cure; null if devices can be reached.</summary>
    public string? Fault => BackendState switch
    {
        "Running" when Tun == false =>
            "Tailscale runs with userspace networking, which gives this server no route to it. Run tailscaled with a TUN device",
        "Running" => null,
        "NeedsLogin" => "Tailscale is logged out. Run tailscale login",
        "NeedsMachineAuth" => "Tailscale waits for this machine to be approved. Approve it in the admin console",
        "Stopped" => "Tailscale is stopped. Run tailscale up",
        "Starting" or "NoState" => "Tailscale is still starting. Try again shortly, or see what tailscale status says",
        _ => "Tailscale is not connected. See what tailscale status says",
    };

    /// <summary>This machine included, whether online or not. No other may be contacted, since it would be offered the password.</summary>
    /// <param name="tag">With its <c>tag:</c>.</param>
    public IEnumerable<Device> OwnDevices(string? tag)
    {
        // All tagged devices share one made-up user, or keep that of whoever tagged them.
        var user = Self is { IsTagged: false, UserId: not 0 } ? Self.UserId : (long?)null;
        var devices = (Peer ?? []).Values.Prepend(Self).OfType<Device>().Where(IsOfThisTailnet);
        return devices.Where(device => device.IsTagged ? device.HasTag(tag) : device.UserId == user);
    }

    /// <summary>Of a family that this machine has too, IPv4 first.</summary>
    public IPAddress? AddressOf(Device device) => device.Addresses
        .OrderBy(address => Self?.Addresses.Any(own => own.AddressFamily == address.AddressFamily) != true)
        .ThenBy(address => address.AddressFamily != AddressFamily.InterNetwork)
        .FirstOrDefault();

    /// <summary>A device that was shared in keeps its own tailnet's name, and its tags mean nothing here.</summary>
    private bool IsOfThisTailnet(Device device)
    {
        if (device.ShareeNode || device.AltSharerUserId != 0)
            return false;
        var suffix = (CurrentTailnet?.MagicDnsSuffix ?? MagicDnsSuffix)?.Trim('.');
        if (string.IsNullOrEmpty(suffix) || device.DnsName?.TrimEnd('.').Split('.', 2) is not [_, var domain])
            return true;
        return domain.Equals(suffix, StringComparison.OrdinalIgnoreCase);
    }
}

internal sealed record Tailnet(string? MagicDnsSuffix);

/// <summary>The fields in use of <c>ipnstate.PeerStatus</c>.</summary>
/// <param name="Online">False means only that it has lost Tailscale's control plane. It may still answer.</param>
internal sealed record Device(
    string? Id, string? HostName, string? DnsName, string? Os, long UserId, long AltSharerUserId, string?[]? TailscaleIPs, string?[]? Tags,
    bool Online, bool Expired, bool ShareeNode)
{
    public bool IsTagged => Tags is { Length: > 0 };

    public bool IsPhone => Os?.ToLowerInvariant() is "ios" or "android" or "tvos";

    /// <summary>The first label of its DNS name, which unlike a host name is unique in the tailnet.</summary>
    public string Name => DnsName?.Split('.')[0] is { Length: > 0 } label ? label : HostName ?? "";

    public IEnumerable<IPAddress> Addresses => (TailscaleIPs ?? []).Select(text => IPAddress.TryParse(text, out var address) ? address : null).OfType<IPAddress>();

    public bool HasTag(string? tag) => tag is not null && Tags?.Contains(tag, StringComparer.OrdinalIgnoreCase) == true;
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata, PropertyNameCaseInsensitive = true)]
[JsonSerializable(typeof(TailnetStatus))]
internal sealed partial class TailnetJson : JsonSerializerContext;
