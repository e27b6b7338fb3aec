using System.Runtime.InteropServices;
using OpenCodeRelayMcp.Instances;
using OpenCodeRelayMcp.Watching;
using OpenCodeRelayMcp.Notifying;
using OpenCodeRelayMcp.Tools;
using OpenCodeRelayMcp.Wording;

namespace OpenCodeRelayMcp.Shell;

/// <summary><c>watch</c>: a line on stdout and a push for each event, until it is told to stop.</summary>
internal static class WatchCommand
{
    private static readonly TimeSpan ForLastPushes = TimeSpan.FromSeconds(2);

    public static async Task<CallStatus> RunAsync(Services services, bool asJson, bool isTest)
    {
        var reader = new SettingsReader(Environment.GetEnvironmentVariable);
        var settings = NotifySettings.Read(reader);
        foreach (var complaint in reader.Errors)
            Say(complaint);
        if (reader.Errors.Count > 0)
            return CallStatus.Usage;
        return isTest ? await TestAsync(settings, services.Settings.Page) : await WatchAsync(services, settings, asJson);
    }

    private static void Say(string sentence) => StandardStreams.Error.WriteLine($"{Product.Name}: {sentence.OneLine(1000)}");

    private static async Task<CallStatus> TestAsync(NotifySettings settings, PageLinks? page)
    {
        if (settings.Channels.Count == 0)
        {
            Say("there is nowhere to push to. Set NOTIFY_URL or NOTIFY_CMD.");
            return CallStatus.Usage;
        }

        var status = CallStatus.Done;
        var push = new PushText(settings.WithDetail, page).Test();
        foreach (var channel in settings.Channels)
        {
            var failure = await channel.SendAsync(push, CancellationToken.None);
            Say(failure is null ? $"{channel.Name} took a test push." : $"{channel.Name} failed: {failure.Reason}.");
            status = failure is null ? status : CallStatus.Failed;
        }

        return status;
    }

    private static async Task<CallStatus> WatchAsync(Services services, NotifySettings settings, bool asJson)
    {
        var time = services.Registry.Time;
        using CancellationTokenSource stopping = new(), abandoning = new();
        using PosixSignalRegistration terminate = StopOn(PosixSignal.SIGTERM), interrupt = StopOn(PosixSignal.SIGINT);
        var queues = settings.Channels.Select(channel => new PushQueue(channel, new(settings.WithDetail, services.Settings.Page), time, Say)).ToList();
        var pushing = Task.WhenAll(queues.Select(queue => queue.RunAsync(abandoning.Token)));
        var printed = new PushText(withDetail: true, services.Settings.Page);

        var watcher = new FleetWatcher(services.Registry, new(settings.After, time, Announce));
        var watching = watcher.RunAsync(SayReady, problem => Say(problem.Text), stopping.Token);
        await watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        queues.ForEach(queue => queue.Close());
        abandoning.CancelAfter(ForLastPushes);
        await pushing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (watching.IsFaulted)
            await watching;
        return CallStatus.Done;

        void Announce(Alert alert)
        {
            queues.ForEach(queue => queue.Add(alert));
            StandardStreams.Output.WriteLine(asJson ? printed.ToJson(alert).ToJsonString() : printed.Line(alert));
        }

        void SayReady(Fleet fleet)
        {
            var pushes = queues.Count > 0
                ? $"pushing to {Words.List(settings.Channels.Select(channel => channel.Name))}"
                : "pushing nowhere";
            Say($"watching {Words.Count(fleet.Instances.Count(), "instance")}, and {pushes}.");
        }

        PosixSignalRegistration StopOn(PosixSignal signal) => PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            stopping.Cancel();
        });
    }
}
