using System.Threading.Channels;
using Microsoft.Extensions.Logging.Abstractions;
using NSubstitute;
using OpenCode.Client;
using OpenCode.Client.V1;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Transports;
using OpenCodeRelayMcp.Transports.Direct;

namespace OpenCodeRelayMcp.Tests.Support;

/// <summary>A real registry over a substitute transport and a substitute OpenCode. What they answer depends on the clock.</summary>
internal sealed class SubstituteRelay
{
    public const string Name = "laptop";

    public static readonly Identity Shop = new("/work/shop", "shop-fingerprint");

    public SubstituteRelay()
    {
        Transport.DiscoverAsync(default).ReturnsForAnyArgs(_ => new Discovery(Registered(), []));
        Transport.DiscoverAgainAsync(default).ReturnsForAnyArgs(_ => new Discovery(Registered(), []));
        OpenCode.Within(null).ReturnsForAnyArgs(OpenCode);
        OpenCode.TurnRules.Returns(new V1TurnRules());
        OpenCode.IdentifyAsync(default).ReturnsForAnyArgs(_ => AnswerAsync(Identity()));

        // The stream stays open and empty, as one behind a buffering proxy does.
        var events = Substitute.For<IEventSubscription>();
        events.ReadAsync(default).ReturnsForAnyArgs(call => Channel.CreateUnbounded<TurnEvent>().Reader.ReadAllAsync(call.Arg<CancellationToken>()));
        OpenCode.SubscribeAsync(default).ReturnsForAnyArgs(_ => AnswerAsync(events));

        var settings = new Settings { Transports = [_ => Transport] };
        Registry = new(settings, Clock, NullLoggerFactory.Instance, (_, _) => AnswerAsync(OpenCode));
    }

    public SkippingClock Clock { get; } = new();

    public ITransport Transport { get; } = Substitute.For<ITransport>();

    public IOpenCode OpenCode { get; } = Substitute.For<IOpenCode>();

    public InstanceRegistry Registry { get; }

    public Func<Endpoint[]> Registered { get; set; } = () => [At(port: 1)];

    public Func<Identity> Identity { get; set; } = () => Shop;

    /// <summary>How every request fails just now, if it does.</summary>
    public Func<Fault?> Failure { get; set; } = () => null;

    public static Endpoint At(int port, string launch = "first") =>
        new(Name, "local", launch, new DirectRoute(new($"http://127.0.0.1:{port}/"))) { Fingerprint = Shop.Fingerprint };

    public void FailBetween(double fromSecond, double toSecond, Fault fault = Fault.Unreachable) =>
        Failure = () => Clock.Seconds >= fromSecond && Clock.Seconds < toSecond ? fault : null;

    public Task<T> AnswerAsync<T>(T answer) =>
        Failure() is { } fault ? Task.FromException<T>(new OpenCodeException(fault, $"it is {fault}")) : Task.FromResult(answer);
}
