namespace Benchmarks;

internal static class SoakCommand
{
    public static async Task<int> RunAsync(string[] arguments, bool throughGateway = false, bool isHeavy = false)
    {
        var rounds = isHeavy ? 100 : 1_000;
        var versions = arguments.Length > 1 ? arguments[1..] : [OpenCodeBinaries.V1, OpenCodeBinaries.V2];
        var known = OpenCodeBinaries.All.Append(OpenCodeBinaries.Earlier).ToList();
        if ((arguments.Length > 0 && (!int.TryParse(arguments[0], out rounds) || rounds < 1)) || versions.Except(known).Any())
        {
            Console.Error.WriteLine($"Usage: scripts/soak [gateway | pictures] [ROUNDS [{string.Join(" | ", known)}]...]");
            return 2;
        }

        var faults = 0;
        foreach (var version in versions)
        {
            var report = await Soak.RunAsync(version, rounds, seed: 1, throughGateway, isHeavy);
            foreach (var complaint in report.Complaints)
                Console.WriteLine(complaint);
            Console.WriteLine($"OpenCode {version}: {report.Sends} sends, {report.WithPictures} with a picture, {report.Cuts} cuts, {report.Disturbed} sends met a cut, {report.FailedRequests} requests failed, {report.StalledRequests} stalled; "
                + $"{report.Lost} lost, {report.Doubled} doubled, {report.Misdelivered} misdelivered, {report.Truncated} truncated; "
                + $"{report.Events} events, {report.Misannounced} sessions misannounced");
            if (throughGateway)
                Console.WriteLine($"  {report.Kills} kills of the server left {report.Doubts} calls in doubt and had {report.TurnedAway} refused during a cut; below is the gateway");
            Console.WriteLine($"  MiB:         {string.Join(' ', report.Samples.Select(sample => $"{Sample.Mebibytes(sample.Bytes):0.0}"))}");
            Console.WriteLine($"  descriptors: {string.Join(' ', report.Samples.Select(sample => sample.Descriptors))}");
            faults += report.Complaints.Count;
        }

        return faults == 0 ? 0 : 1;
    }
}
