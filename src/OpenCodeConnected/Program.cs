using OpenCodeConnected;
using OpenCodeConnected.Commands;
using OpenCodeConnected.Startup;
using OpenCodeConnected.State;
using OpenCodeConnected.Terminal;
using OpenCodeRelay.Common.Services;

try
{
    var invocation = Invocation.Parse(args);
    if (invocation.Verb is Verb.Help or Verb.Version)
    {
        Output.Line(invocation.Verb is Verb.Help ? Usage.Help : Usage.Version);
        return 0;
    }

    if (invocation.Verb is Verb.UninstallService)
        return await ServiceInstaller.UninstallAsync(Usage.Program);

    var settings = await Settings.ReadAsync(Environment.GetEnvironmentVariable);
    var state = new StateFolder(settings.StateFolder);
    using var collecting = Garbage.CollectEvery(settings.Timeouts.Rescan);
    return invocation.Verb switch
    {
        Verb.Status => await StatusCommand.RunAsync(settings, state),
        Verb.Sessions => await SessionsCommand.RunAsync(state),
        Verb.Cleanup => await CleanupCommand.RunAsync(settings, state),
        Verb.InstallService => await InstallServiceCommand.RunAsync(args, invocation, settings, state),
        _ => await Launch.RunAsync(invocation, settings, state),
    };
}
catch (FileNotFoundException) when (!Directory.Exists("."))
{
    Output.Error("The current folder no longer exists. Change to one that does.");
    return UserError.Failed;
}
catch (UserError error)
{
    Output.Error(error.Message);
    return error.ExitCode;
}
