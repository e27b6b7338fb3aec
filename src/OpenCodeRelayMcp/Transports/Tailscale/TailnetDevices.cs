using System.Net;

namespace OpenCodeRelayMcp.Transports.Tailscale;

/// <summary>Turns each status into endpoints, remembering on which devices a port has answered. Not thread-safe.</summary>
internal sealed class TailnetDevices(IReadOnlyList<int> ports, string? tag, TimeProvider time)
{
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromSeconds(5);

    /// <summary>Each look wakes a phone's radio.</summary>
    private static readonly TimeSpan BetweenLooksAtPhones = TimeSpan.FromMinutes(10);

    private Dictionary<string, Place> _places = [];

    public Discovery Update(StatusReading reading)
    {
        var places = reading.Status?.OwnDevices(tag).SelectMany(device => PlacesOf(device, reading.Status.AddressOf(device)));
        _places = places?.DistinctBy(place => place.Launch).ToDictionary(place => place.Launch) ?? _places;
        foreach (var place in _places.Values)
        {
            place.Port.Blocked = reading.Fault ?? (place.Device.Expired ? "its Tailscale key has expired. Run tailscale up on it" : null);
            place.Port.WhySilent = place.Device.Online ? null : "Tailscale says that it is offline, so it may be asleep";
        }

        var isSeen = _places.Values.ToLookup(place => place.Port.IsSeen);
        return new([.. isSeen[true].Select(ToEndpoint)], [.. ProblemsOf(reading)])
        {
            Candidates = [.. isSeen[false].Where(place => place.Port.Blocked is null).Select(LookIfDue)],
        };
    }

    private static Endpoint ToEndpoint(Place place) =>
        new(place.Name, "tailscale", place.Launch, place.Port) { Hostname = place.Device.Name, Blocked = place.Port.Blocked };

    private IEnumerable<Problem> ProblemsOf(StatusReading reading)
    {
        if (reading.Fault is { } fault)
            yield return new($"{fault.TrimEnd('.')}.", HidesInstances: true);
        if (tag is null && reading.Status is { Self.IsTagged: true })
            yield return new("This machine is tagged in Tailscale, so it has no user whose devices could count. Set TAILSCALE_TAG.");
    }

    private IEnumerable<Place> PlacesOf(Device device, IPAddress? address)
    {
        if (address is null || device.Name.Length == 0)
            yield break;
        foreach (var port in ports)
        {
            var socket = new IPEndPoint(address, port);
            var launch = $"{device.Id} {socket}";
            var name = port == ports[0] ? device.Name : $"{device.Name}-{port}";
            var known = _places.GetValueOrDefault(launch);
            yield return new(name, launch, device, known?.Port ?? new(socket, time), IsNew: known is null);
        }
    }

    private Candidate LookIfDue(Place place)
    {
        var (port, isPhone) = (place.Port, place.Device.IsPhone);
        if (!place.Device.Online)
            return new(place.Name, port.LookAsync) { IsSaidOffline = true };
        var lookedAt = port.LookedAt;
        if (lookedAt is null || time.GetUtcNow() - lookedAt > (isPhone ? BetweenLooksAtPhones : BetweenLooks))
            _ = port.LookAsync();
        return new(place.Name, port.LookAsync) { IsUnanswered = !isPhone && lookedAt is null, IsNew = !isPhone && place.IsNew };
    }

    /// <param name="IsNew">The status before this one did not have it.</param>
    private sealed record Place(string Name, string Launch, Device Device, DevicePort Port, bool IsNew);
}
