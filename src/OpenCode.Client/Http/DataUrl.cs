using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace OpenCode.Client.Http;

/// <summary>A file in a request. As a string it would be held several times over, and each plus sign would take six bytes.</summary>
[JsonConverter(typeof(Writer))]
internal sealed record DataUrl(string MediaType, ReadOnlyMemory<byte> Bytes)
{
    internal sealed class Writer : JsonConverter<DataUrl>
    {
        public override DataUrl Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException();

        public override void Write(Utf8JsonWriter writer, DataUrl value, JsonSerializerOptions options)
        {
            var start = Encoding.ASCII.GetBytes($"\"data:{value.MediaType};base64,");
            var quoted = new byte[start.Length + Base64.GetMaxEncodedToUtf8Length(value.Bytes.Length) + 1];
            start.CopyTo(quoted, 0);
            Base64.EncodeToUtf8(value.Bytes.Span, quoted.AsSpan(start.Length), out _, out _);
            quoted[^1] = (byte)'"';
            writer.WriteRawValue(quoted, skipInputValidation: true);
        }
    }
}
