using OpenCode.Client;
using OpenCodeRelay.Registry;

namespace OpenCodeRelayMcp.Transports.RegistryFolder;

/// <summary>Decides what a folder's files mean, wherever the folder is.</summary>
internal static class RegistryRules
{
    public const int MaxFilesNamed = 20;

    public static Discovery Judge(FolderListing listing, IRelay relay)
    {
        var faults = new List<string>();
        var byName = new Dictionary<string, RegistryFile>();
        var byPort = new Dictionary<int, RegistryFile>();
        foreach (var file in listing.Files.Values)
        {
            if (file.Registration is { } registration)
            {
                if (!byName.TryGetValue(registration.Name, out var rival) || HasBetterClaimToName(file, rival))
                    byName[registration.Name] = file;
                if (!byPort.TryGetValue(registration.Port, out rival) || IsNewer(file, rival))
                    byPort[registration.Port] = file;
            }
            else if (RegistryNames.IsRegistrationFile(file.Name))
            {
                faults.Add($"{relay.Folder}/{file.Name} {file.Fault}, so it is ignored. Mend or remove it.");
            }
        }

        var endpoints = new List<Endpoint>(byName.Count);
        foreach (var file in listing.Files.Values)
        {
            if (file.Registration is not { } registration)
                continue;
            if (byName[registration.Name] is var holder && holder != file)
            {
                faults.Add(
                    $"{relay.Folder}/{file.Name} is ignored: {holder.Name} also claims the name \"{registration.Name}\". "
                    + "Remove one, or change its INSTANCE_NAME.");
                continue;
            }

            var route = new RelayRoute(relay, file.Name, registration.Port);
            var username = registration.Username ?? Credentials.DefaultUsername;
            endpoints.Add(new Endpoint(registration.Name, relay.Source, Launch(registration), route)
            {
                Hostname = registration.Hostname,
                Directory = registration.Cwd,
                Fingerprint = registration.Fingerprint,
                Version = registration.OpenCodeVersion,
                LauncherVersion = registration.LauncherVersion ?? (registration.LaunchId is null ? null : "0.1.0"),
                MachineMark = registration.LaunchId?.Split('-')[0],
                ServesProjects = registration.Folders is { Roots.Count: > 0 },
                LaunchAgent = registration.LaunchAgent,
                LaunchModel = registration.LaunchModel,
                Warning = registration.LaunchWarning,
                Credentials = Password(listing, file, relay, faults) is { } password ? new(username, password) : null,
                Blocked = Displaced(registration, byPort[registration.Port].Registration!),
            });
        }

        var registrations = byName.Values.Select(file => file.Registration!).ToList();
        Dictionary<string, FolderReport> folders = [];
        foreach (var registration in registrations)
        {
            if (registration.Folders is { } report)
                folders[Launch(registration)] = report;
        }

        return new(endpoints, [.. Problems(listing, relay, faults), .. registrations.SelectMany(ProjectsLeftOut)])
        {
            Folders = folders,
            Heartbeats = byName.Values
                .GroupBy(file => Launch(file.Registration!), file => file.Stamp.Modified)
                .ToDictionary(launch => launch.Key, launch => launch.Max()),
        };
    }

    private static IEnumerable<Problem> ProjectsLeftOut(Registration registration)
    {
        if (registration.Folders is not { LeftOut: > 0 } report)
            yield break;
        yield return new(
            $"{registration.Name} has {report.LeftOut} more projects than the {report.Projects.Count} that its registration can hold, "
            + "and those cannot be reached. Give its launcher narrower --projects folders, or start a second one.",
            HidesInstances: true);
    }

    // The TypeScript launcher has no launch id, and its port and time change at each reconnect.
    // With no local port either, only the port tells one launch from the next.
    private static string Launch(Registration registration) =>
        registration.LaunchId ?? $"{registration.Hostname}\n{registration.LocalPort ?? registration.Port}\n{registration.Cwd}";

    private static string? Displaced(Registration registration, Registration newest) =>
        ReferenceEquals(newest, registration) || (newest.Name == registration.Name && Launch(newest) == Launch(registration))
            ? null
            : $"its port {registration.Port} now belongs to the newer registration \"{newest.Name}\"";

    // A launcher's own file comes first, so that a stray copy or a stranger's file cannot take its name over.
    private static bool HasBetterClaimToName(RegistryFile file, RegistryFile rival)
    {
        var proper = RegistryNames.RegistrationFile(file.Registration!.Name);
        return file.Name == proper || (rival.Name != proper && IsNewer(file, rival));
    }

    private static bool IsNewer(RegistryFile file, RegistryFile rival)
    {
        var order = (file.Stamp.Modified, file.Registration!.ConnectedAt).CompareTo((rival.Stamp.Modified, rival.Registration!.ConnectedAt));
        return (order != 0 ? order : string.CompareOrdinal(file.Name, rival.Name)) > 0;
    }

    private static string? Password(FolderListing listing, RegistryFile registration, IRelay relay, List<string> faults)
    {
        if (listing.KeyBeside(registration) is not { } key)
            return null;
        var hasAnotherOwner = key.Stamp.IsRegular && key.Stamp.Owner != registration.Stamp.Owner;
        var fault = hasAnotherOwner ? $"has another owner than {registration.Name}" : key.Fault;
        if (fault is null)
            return key.Password;
        faults.Add(
            $"{relay.Folder}/{key.Name} {fault}, so it is not used. "
            + "Remove it and restart opencode-connected, as the user that reads the registry.");
        return null;
    }

    private static List<Problem> Problems(FolderListing listing, IRelay relay, List<string> faults)
    {
        var problems = new List<Problem>();
        if (listing.Fault is { } fault)
            problems.Add(new($"The registry {relay.Folder} {fault}.", HidesInstances: true));
        if (listing.OthersCanWrite)
        {
            problems.Add(new(
                $"Other users can write to the registry {relay.Folder}, so they can pose as an instance. "
                + "Run chmod go-w on it, or set RELAY_REGISTRY_DIR to a private folder."));
        }

        if (listing.ForeignOwner is { } owner)
        {
            problems.Add(new(
                $"The registry {relay.Folder} belongs to another user (uid {owner}), who can pose as an instance. "
                + "Run this server as that user if the account is yours, or set RELAY_REGISTRY_DIR to a folder of your own."));
        }

        faults.Sort(StringComparer.Ordinal);
        problems.AddRange(faults.Take(MaxFilesNamed).Select(text => new Problem(text)));
        if (faults.Count > MaxFilesNamed)
            problems.Add(new($"{faults.Count - MaxFilesNamed} more files in {relay.Folder} are ignored."));
        return problems;
    }
}
