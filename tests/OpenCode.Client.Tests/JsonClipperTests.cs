using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;
using OpenCode.Client.Http;

namespace OpenCode.Client.Tests;

public class JsonClipperTests
{
    private const int Limit = 5_000;

    [Fact]
    public void However_it_is_split_the_result_is_valid_json_with_only_long_strings_cut()
    {
        var text = Gen.OneOf<string>("a", "\"", "\\", "\n", "é", "待", "😀", "{", "}", ":").Array[0, 3_000].Select(pieces => string.Concat(pieces));
        Seeded.Check(Gen.Select(text, text, Gen.Int[1, 9_000], Gen.Bool), sample =>
        {
            var (kept, bulky, chunkSize, escaped) = sample;
            var options = new JsonSerializerOptions { Encoder = escaped ? JavaScriptEncoder.Default : JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
            var (clipper, output) = (new JsonClipper(Limit, path => path == "state.output"), new ArrayBufferWriter<byte>());
            foreach (var chunk in JsonSerializer.SerializeToUtf8Bytes(new { state = new[] { new { output = bulky } }, text = kept, last = 1 }, options).Chunk(chunkSize))
                clipper.Copy(chunk, output);

            // Half an emoji at the cut is for the tolerant reader.
            var json = JsonElement.Parse(output.WrittenSpan);
            Check(kept, json.GetProperty("text"), Limit);
            Check(bulky, json.GetProperty("state")[0].GetProperty("output"), JsonClipper.ShortString);
            Assert.Equal(1, json.GetProperty("last").GetInt32());

            void Check(string original, JsonElement clipped, int limit)
            {
                var read = clipped.Deserialize(SharedJson.Default.String);
                Assert.InRange(Encoding.UTF8.GetByteCount(clipped.GetRawText()), 0, limit + 70);
                if (Encoding.UTF8.GetByteCount(JsonValue.Create(original).ToJsonString(options)) <= limit)
                    Assert.Equal(original, read);
                else
                    Assert.StartsWith(read.Split(" [... ")[0], original, StringComparison.Ordinal);
            }
        }, count: 300);
    }
}
