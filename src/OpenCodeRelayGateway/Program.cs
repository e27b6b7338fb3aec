using OpenCodeRelayGateway;
using OpenCodeRelayGateway.Commands;

try
{
    return await CommandLine.RunAsync(args);
}
catch (UserError error)
{
    StandardStreams.Error.WriteLine($"{Product.Name}: {error.Message.Visible()}");
    return error.ExitCode;
}
