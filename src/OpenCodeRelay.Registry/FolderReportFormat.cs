using System.IO.Compression;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace OpenCodeRelay.Registry;

/// <summary>
/// A registration's <c>folders</c>: a JSON object, or for a large one the same object in zlib and Base64. Released
/// programs read no more than <see cref="RegistrationFormat.MaxBytes"/> of a registration, and write only one file.
/// </summary>
public static class FolderReportFormat
{
    private const int LargestPlain = 2 * 1024;
    private const int LargestUnpacked = 2 * 1024 * 1024;

    /// <returns>A JSON value.</returns>
    public static string Write(FolderReport report)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(report, FolderJson.Default.FolderReport);
        if (json.Length <= LargestPlain)
            return Encoding.UTF8.GetString(json);
        using var packed = new MemoryStream();
        using (var packer = new ZLibStream(packed, CompressionLevel.Optimal))
            packer.Write(json);
        return $"\"{Convert.ToBase64String(packed.ToArray())}\"";
    }

    /// <summary>Leaves out what does not fit: the last projects first, and then the last folders in use.</summary>
    public static FolderReport Fit(FolderReport report, int maxBytes)
    {
        var fitted = WithProjects(FolderReport.MaxProjects);
        while (Write(fitted).Length > maxBytes)
        {
            if (fitted.Projects.Count > 0)
                fitted = WithProjects(fitted.Projects.Count * 19 / 20);
            else if (fitted.InUse.Count + fitted.Gone.Count > 0)
                fitted = fitted with { InUse = [.. fitted.InUse.Take(fitted.InUse.Count / 2)], Gone = [] };
            else
                return fitted with { Roots = [.. fitted.Roots.Take(1)] };
        }

        return fitted;

        FolderReport WithProjects(int most) =>
            report with { Projects = [.. report.Projects.Take(most)], LeftOut = Math.Max(0, report.Projects.Count - most) };
    }

    /// <exception cref="FormatException">Its message follows the file's name.</exception>
    internal static FolderReport? Read(JsonElement value)
    {
        try
        {
            var report = value.ValueKind switch
            {
                JsonValueKind.Undefined or JsonValueKind.Null => null,
                JsonValueKind.String => JsonSerializer.Deserialize(Unpack(value.GetBytesFromBase64()), FolderJson.Default.FolderReport),
                _ => value.Deserialize(FolderJson.Default.FolderReport),
            };
            return report is null || IsSound(report) ? report : throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or FormatException or InvalidDataException or InvalidOperationException)
        {
            throw new FormatException("has a \"folders\" that is not as a launcher writes it");
        }
    }

    private static bool IsSound(FolderReport report) =>
        report.Projects.Count <= FolderReport.MaxProjects
        && report.Roots.All(root => root is ['/', ..])
        && report.Projects.Concat(report.Gone).All(project => project is { Name.Length: > 0, Directory: ['/', ..] })
        && report.InUse.All(folder => folder is { Directory: ['/', ..] });

    private static ReadOnlySpan<byte> Unpack(byte[] packed)
    {
        using var unpacker = new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
        using var json = new MemoryStream();
        var buffer = new byte[8 * 1024];
        while (json.Length < LargestUnpacked && unpacker.Read(buffer) is > 0 and var read)
            json.Write(buffer, 0, read);
        return json.GetBuffer().AsSpan(0, (int)json.Length);
    }
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    PropertyNameCaseInsensitive = true,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    AllowTrailingCommas = true,
    ReadCommentHandling = JsonCommentHandling.Skip,
    AllowDuplicateProperties = false,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(FolderReport))]
internal sealed partial class FolderJson : JsonSerializerContext;
