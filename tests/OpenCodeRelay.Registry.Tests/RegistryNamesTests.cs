namespace OpenCodeRelay.Registry.Tests;

public class RegistryNamesTests
{
    [Theory]
    [InlineData("laptop-shop")]
    [InlineData("ноутбук 店 it's $HOME.v2")]
    public void A_safe_name_is_kept(string name) =>
        Assert.Equal(($"{name}.json", $"{name}.key"), (RegistryNames.RegistrationFile(name), RegistryNames.KeyFile(name)));

    [Fact]
    public void Names_that_clean_up_alike_get_different_files()
    {
        var shared = new string('é', 300);
        string[] names = ["a_b", "a/b", "a\nb", ".b", "_b", "", shared + "1", shared + "2"];
        Assert.Distinct(names.Select(RegistryNames.RegistrationFile));
    }

    [Theory]
    [InlineData("a.json", true)]
    [InlineData(".a.json", false)]
    [InlineData("a.json.tmp", false)]
    [InlineData("a.key", false)]
    public void Temporary_files_are_not_registrations(string file, bool expected) => Assert.Equal(expected, RegistryNames.IsRegistrationFile(file));
}
