using CsCheck;
using OpenCodeConnected.Tests.Support;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Tests.Registering;

public sealed class NamesStayTextTests
{
    [Fact]
    public async Task Any_name_makes_two_files_in_the_registry_and_nothing_else()
    {
        using var root = new TempFolder();
        var folder = root.PathOf("it's \"a\" $HOME * 登记");
        string[] pieces =
        [
            "'", "\"", "\\", "\\n", "\n", "\r", "\t", " ", "$HOME", "`", ";", "&", "|", "*", "?", "[a]", "-rf", "%s", "..", "../", "/", ".", "~", "!", "#", "END",
            "待办", "😀", "\e[2J", "\nput\n", $"$(touch {root.Path}/ran)", new('长', 70),
        ];

        var names = Gen.Int[0, pieces.Length - 1].Select(i => pieces[i]).Array[1, 6].Select(parts => string.Concat(parts).Trim()).Where(name => name.Length > 0);
        await Seeded.CheckAsync(
            names,
            async name =>
            {
                await using var launcher = new Registrant(folder, name);
                Assert.Equal(name, await launcher.RegisterAsync());

                string[] expected = [folder, Path.Combine(folder, RegistryNames.RegistrationFile(name)), Path.Combine(folder, RegistryNames.KeyFile(name))];
                Assert.Equal(expected, Directory.GetFileSystemEntries(root.Path, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal));
                Assert.True(RegistrationFormat.TryRead(File.ReadAllBytes(expected[1]), out var registration, out var problem), problem);
                Assert.Equal(name, registration.Name);
            },
            count: 60);
    }
}
