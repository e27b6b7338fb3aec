using System.Text.Json.Serialization;

namespace OpenCodeRelayGateway.Storage;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    WriteIndented = true)]
[JsonSerializable(typeof(Ledger))]
[JsonSerializable(typeof(LedgerFile.Heading))]
[JsonSerializable(typeof(RunningGateway))]
internal sealed partial class StoredJson : JsonSerializerContext;
