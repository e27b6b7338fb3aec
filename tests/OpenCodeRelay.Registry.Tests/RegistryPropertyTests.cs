using System.Text;
using CsCheck;

namespace OpenCodeRelay.Registry.Tests;

public class RegistryPropertyTests
{
    private static readonly Gen<string> Text =
        Gen.OneOf(Gen.Char["ab \"\\/.'\n\r\t\0{}é店\u2028"].Select(c => c.ToString()), Gen.Const("😀"), Gen.Char[' ', '\uD7FF'].Select(c => c.ToString()))
            .Array[1, 120].Select(parts => string.Concat(parts));

    private static readonly Gen<string> Optional = Gen.OneOf(Text, Gen.Const((string)null));

    private static readonly Gen<Registration> Registrations =
        Gen.Select(Text, Gen.Int[1, 65535], Optional, Optional, Optional, Gen.Long[0, 4_000_000_000_000], (name, port, host, cwd, id, time) =>
            new Registration($"n{name}n", port)
            {
                Hostname = host,
                LocalPort = port % 2 == 0 ? port / 2 : null,
                Cwd = cwd,
                ConnectedAt = DateTimeOffset.FromUnixTimeMilliseconds(time),
                LaunchId = id,
                Fingerprint = cwd,
                Username = host,
            });

    [Fact]
    public void What_is_written_is_one_line_and_reads_back_in_any_encoding() =>
        Seeded.Check(Registrations.Select(Gen.OneOf<string>("utf-8", "utf-16", "utf-16BE", "utf-32"), Gen.OneOf<string>("", "\n", "\r\n")), sample =>
        {
            var (written, encoding, end) = sample;
            var line = RegistrationFormat.Write(written);
            Assert.False(line.AsSpan().ContainsAny('\n', '\r', '\0'));
            Assert.True(RegistrationFormat.TryRead(Encoding.GetEncoding(encoding).GetBytes($"\uFEFF{line}{end}"), out var read, out var problem), problem);
            Assert.Equal(written, read);
        });

    [Fact]
    public void A_file_cut_short_is_never_a_registration() =>
        Seeded.Check(Registrations.Select(Gen.Int[0, 10_000]), sample =>
        {
            var bytes = Encoding.UTF8.GetBytes(RegistrationFormat.Write(sample.Item1));
            Assert.False(RegistrationFormat.TryRead(bytes.AsSpan(0, sample.Item2 % bytes.Length), out _, out _));
        });

    [Fact]
    public void Damaged_bytes_give_a_usable_registration_or_a_problem() =>
        Seeded.Check(Registrations.Select(Gen.Int[0, 10_000].Select(Gen.Byte).Array[1, 4]), sample =>
        {
            var bytes = Encoding.UTF8.GetBytes(RegistrationFormat.Write(sample.Item1));
            foreach (var (at, value) in sample.Item2)
                bytes[at % bytes.Length] = value;
            if (RegistrationFormat.TryRead(bytes, out var read, out var problem))
                Assert.True(read is { Name.Length: > 0, Port: >= 1 and <= 65535 });
            else
                Assert.Matches("^(is|has|gives) ", problem);
        });

    [Fact]
    public void Any_name_gives_a_visible_file_inside_the_folder() =>
        Seeded.Check(Gen.OneOf(Text, Gen.String, Gen.OneOf<string>(".", "..", "../x", "/")), name =>
        {
            var file = RegistryNames.RegistrationFile(name);
            Assert.True(RegistryNames.IsRegistrationFile(file));
            Assert.DoesNotContain(file, c => c == '/' || char.IsControl(c));
            Assert.InRange(new UTF8Encoding(false, throwOnInvalidBytes: true).GetByteCount(file), 6, RegistryNames.MaxStemBytes + 5);
            Assert.Equal(RegistryNames.KeyFile(name), RegistryNames.KeyFileBeside(file));
        });
}
