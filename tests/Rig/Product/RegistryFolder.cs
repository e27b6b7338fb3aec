using System.Text.Json;
using System.Text.Json.Nodes;

namespace Rig;

/// <summary>An empty registry. It writes the files by itself, so that it checks the product's reading of them.</summary>
public sealed class RegistryFolder : IDisposable
{
    private readonly TempFolder _folder = new();

    public RegistryFolder() => Path = _folder.CreateFolder("registry");

    public string Path { get; }

    /// <summary>Of everything in the folder, sorted.</summary>
    public IReadOnlyList<string> FileNames =>
        Directory.Exists(Path) ? [.. new DirectoryInfo(Path).EnumerateFileSystemInfos().Select(file => file.Name).Order(StringComparer.Ordinal)] : [];

    public string RegistrationPath(string name) => System.IO.Path.Combine(Path, name + ".json");

    public string KeyPath(string name) => System.IO.Path.Combine(Path, name + ".key");

    /// <param name="port">One that leads to the server, such as a proxy's. The server's own by default.</param>
    public string Register(string name, OpenCodeServer server, int? port = null) =>
        Register(name, port ?? server.Port, server.Password, new { localPort = server.Port, cwd = server.Directory });

    /// <param name="fields">An object whose properties are added to the usual six, or replace them.</param>
    public string Register(string name, int port, string? password = null, object? fields = null)
    {
        var registration = JsonSerializer.SerializeToNode(
            new { name, hostname = "laptop", port, localPort = port, cwd = "/home/user/project", connectedAt = DateTime.UtcNow })!;
        foreach (var (field, value) in JsonSerializer.SerializeToNode(fields ?? new { })!.AsObject())
            registration[field] = value?.DeepClone();

        if (password is not null)
            WriteKey(name, password);
        return Write(name + ".json", registration.ToJsonString());
    }

    public string WriteKey(string name, string password) => Write(name + ".key", password, UnixFileMode.UserRead | UnixFileMode.UserWrite);

    /// <summary>Any file, atomically.</summary>
    public string Write(string fileName, string content, UnixFileMode? mode = null)
    {
        var draft = _folder.Write(Guid.NewGuid().ToString("N"), content);
        if (mode is not null)
            File.SetUnixFileMode(draft, mode.Value);
        var path = System.IO.Path.Combine(Path, fileName);
        File.Move(draft, path, overwrite: true);
        return path;
    }

    public void Unregister(string name)
    {
        File.Delete(RegistrationPath(name));
        File.Delete(KeyPath(name));
    }

    /// <summary>Makes a registration look as if it had not been written for that long.</summary>
    public void Age(string name, TimeSpan age) => File.SetLastWriteTimeUtc(RegistrationPath(name), DateTime.UtcNow - age);

    /// <summary>Null when there is none.</summary>
    public JsonObject? Read(string name) => ReadText(RegistrationPath(name)) is { } text ? JsonNode.Parse(text)!.AsObject() : null;

    public string? ReadKey(string name) => ReadText(KeyPath(name))?.TrimEnd('\n');

    public Task WaitUntilEmptyAsync(TimeSpan? within = null) =>
        Wait.Until(() => FileNames.Count == 0, "the registry to be empty", within, () => $"It holds: {string.Join(", ", FileNames)}");

    public void Dispose() => _folder.Dispose();

    private static string? ReadText(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }
}
