using System.Text;
using OpenCode.Client;
using OpenCodeRelayMcp.Reviewing;
using OpenCodeRelayMcp.Tools.Results;

namespace OpenCodeRelayMcp.Tests.Reviewing;

public class FileRuleTests
{
    private const string KeyLine = "MIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQC7VJTUt9Us8cKj";

    [Theory]
    [InlineData(true, ".env a/.Env.local .env-prod .env~ .envrc prod.env .env.example.bak .env/values ..env.swp #.env# .env.redist")]
    [InlineData(true, ".git sub/.GIT/config id_ed25519 .ssh/id_rsa_work tls.key store.p12 ssh_host_rsa_key")]
    [InlineData(true, ".netrc _netrc .git-credentials .pypirc .pgpass .dev.vars .dev.vars.staging .flaskenv home/.aws/credentials .streamlit/secrets.toml")]
    [InlineData(true, "terraform.tfstate terraform.tfstate.backup a/prod.auto.tfvars x.tfvars.json kubeconfig prod.kubeconfig kubeconfig-dev.yaml .kube/config")]
    [InlineData(true, ".NETRC .netrc.bak .docker/config.json credentials.json config/secrets.yml .my.cnf .htpasswd .vault-token .terraformrc client_secret_1.json")]
    [InlineData(false, "secrets.py src/secrets/store.ts credentials.go credentials docs/secrets.md netrc.py kubeconfig.go kubeconfig_test.go main.tf .npmrc")]
    [InlineData(false, "secrets.example.toml secrets.toml.example terraform.tfvars.example example.tfvars .dev.vars.example .netrc.sample config.json")]
    [InlineData(false, ".env.example .env.local.sample example.env .env.dist .environment env.ts .gitignore .github/ci.yml id_rsa.pub cert.pem keys.ts")]
    public void A_name_closes_a_file(bool isClosed, string paths) =>
        Assert.All(paths.Split(' '), path => Assert.Equal(isClosed, ClosedFiles.Anywhere.KindOf(path) is not null));

    [Theory]
    [InlineData(true, $"{{\"private_key\": \"-----BEGIN PRIVATE KEY-----\\n{KeyLine}\\n")]
    [InlineData(true, $"+-----BEGIN RSA PRIVATE KEY-----\n+Proc-Type: 4,ENCRYPTED\n+\n+{KeyLine}")]
    [InlineData(true, $"@@ -20,3 +20,4 @@\n {KeyLine}\n AB==\n -----END PGP PRIVATE KEY BLOCK-----\n+more")]
    [InlineData(true, $"users:\n- user:\n    client-key-data: {KeyLine}")]
    [InlineData(false, "if (text.StartsWith(\"-----BEGIN PRIVATE KEY-----\")) return Parse(text);")]
    [InlineData(false, $"-----BEGIN CERTIFICATE-----\n{KeyLine}\n-----END CERTIFICATE-----")]
    public void A_private_key_is_known_by_its_text(bool isKey, string text) => Assert.Equal(isKey, Secrets.HeldBy("notes.txt", text) is not null);

    [Theory]
    [InlineData(true, ".npmrc", "//registry.example/:_authToken=abc123")]
    [InlineData(true, "a/.npmrc", "+_password = YWJj")]
    [InlineData(true, ".yarnrc.yml", "npmAuthToken: 'abc123'")]
    [InlineData(true, "pip.conf", "index-url = https://me:abc123@pypi.example/simple")]
    [InlineData(true, "opencode.json", """{"options": {"apiKey": "abc123"}}""")]
    [InlineData(true, "opencode.jsonc", """{"headers": {"Authorization": "Bearer abc123"}}""")]
    [InlineData(true, ".mcp.json", """{"env": {"SERVICE_KEY": "abc123"}}""")]
    [InlineData(true, ".mcp.json", """{"args": ["--api-key", "abc123"]}""")]
    [InlineData(true, "NuGet.Config", """<add key="ClearTextPassword" value="abc123" />""")]
    [InlineData(false, ".npmrc", "//registry.example/:_authToken=${NPM_TOKEN}\nalways-auth=true\n_password=\nsave-exact=true")]
    [InlineData(false, "opencode.json", """{"apiKey": "{env:KEY}", "token": "", "maxTokens": 9, "Authorization": "Bearer {file:~/key}"}""")]
    [InlineData(false, "opencode.json", """{"permission": {"read": {"*secret": "deny", "*.key": "ask"}}, "keybinds": {"leader": "ctrl+x"}}""")]
    [InlineData(false, "login.py", "password = read_password()")]
    public void A_tools_settings_are_closed_only_when_they_hold_a_credential(bool isClosed, string path, string text) =>
        Assert.Equal(isClosed, Secrets.HeldBy(path, text) is not null);

    [Theory]
    [InlineData("*secrets/*", "secrets/a", true)]
    [InlineData("*secrets/*", "src/main.c", false)]
    [InlineData("**/private/**", "PRIVATE/a", true)]
    [InlineData("apps/shop/keys/*", "keys/a", true)]
    [InlineData("keys/?", "keys/a", true)]
    [InlineData("/my-secrets/mono/apps/shop/a", "a", true)]
    [InlineData("*", "a", false)]
    [InlineData("**", "a", false)]
    public void A_read_rule_closes_a_path_as_any_version_spells_it(string pattern, string path, bool isClosed)
    {
        var agent = new AgentEntry("build", null, CanLead: true, null, [new("*", "*", Allows: true), new("read", pattern, Allows: false), new("edit", "*.c", Allows: false)]);

        Assert.Equal(isClosed, new ReadRules(agent, "/my-secrets/mono/apps/shop", "apps/shop").PatternThatCloses(path) is not null);
    }

    [Theory]
    [InlineData(936, "GB18030", "// 这是一个用旧编码保存的普通文本文件，里面有一些中文注释。\nint main() {}\n")]
    [InlineData(936, "GB18030", "你好，世界\n")]
    [InlineData(932, "Shift_JIS", "// これは古い文字コードで保存された、ふつうのテキストファイルです。\n")]
    [InlineData(932, "Shift_JIS", "こんにちは、世界\n")]
    [InlineData(949, "EUC-KR", "이것은 오래된 인코딩으로 저장된 평범한 텍스트 파일입니다.\n")]
    [InlineData(950, "BIG5", "這是一個用舊編碼儲存的普通文字檔案，裡面有一些中文註解。\n")]
    [InlineData(1251, "Windows-1251", "Привет, мир\n")]
    [InlineData(1251, "Windows-1251", "// Эта функция возвращает сумму двух чисел\nint sum(int a, int b) { return a + b; }\n")]
    [InlineData(1252, "Windows-1252", "Le café coûte 3 € – c’est déjà trop cher pour une crème brûlée.\n")]
    [InlineData(1252, "Windows-1252", "Señor Muñoz, ¿qué tal? São Paulo, Ångström, naïve\n")]
    [InlineData(1250, "Windows-1250", "Příliš žluťoučký kůň úpěl ďábelské ódy\n")]
    [InlineData(1252, "Windows-1252", "# Author: François\n")]
    [InlineData(1252, "Windows-1252", "# Copyright © 2020\nprint('hello')\n")]
    public void A_legacy_encoding_is_guessed(int codePage, string name, string text)
    {
        var saved = CodePagesEncodingProvider.Instance.GetEncoding(codePage).GetBytes(text);

        Assert.Equal(new(text, name, IsGuess: true), TextDecoding.Decode(saved));
    }

    [Fact]
    public void A_stray_byte_becomes_one_replacement_character_wherever_it_is()
    {
        Assert.Equal(new("\uFFFD café", "UTF-8"), TextDecoding.Decode([0xE9, .. " café"u8]));
        Assert.Equal(new("café \uFFFD.", "UTF-8"), TextDecoding.Decode([.. "café "u8, 0x92, .. "."u8]));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("utf-32BE", true)]
    [InlineData("iso-8859-1", false)]
    public void Text_is_decoded(string name, bool withMark)
    {
        const string Text = "Grüße aus Köln\r\n";
        var encoding = Encoding.GetEncoding(name);

        Assert.Equal(Text, TextDecoding.Decode([.. withMark ? encoding.Preamble : [], .. encoding.GetBytes(Text)])?.Text);
    }

    [Theory]
    [InlineData("image/gif", "474946383961 4B1F 2823", "8011×9000")]
    [InlineData("image/jpeg", "FFD8 FFE0 0004 0000 FFC4 0002 FFC2 0011 08 2328 0064 03", "100×9000")]
    [InlineData("image/webp", "52494646 00000000 57454250 56503858 0A000000 00000000 630000 272300", "100×9000")]
    [InlineData("image/webp", "52494646 00000000 57454250 5650384C 05000000 2F 63C0C908", "100×9000")]
    [InlineData("image/webp", "52494646 00000000 57454250 56503820 0A000000 000000 9D012A 6400 2823", "100×9000")]
    [InlineData("image/png", "89504E47 0D0A", "damaged")]
    public void A_picture_is_measured_by_its_header(string mediaType, string header, string complaint)
    {
        var picture = Picture.Recognise("picture", Convert.FromHexString(header.Replace(" ", "", StringComparison.Ordinal)));

        Assert.Equal(mediaType, picture.MediaType);
        Assert.Contains(complaint, picture.WhyNotShown(size: 100), StringComparison.Ordinal);
    }

    [Fact]
    public void A_cursor_keeps_any_path_and_one_that_was_copied_wrongly_is_refused()
    {
        var cursor = new ReviewCursor(IsOfChanges: true, "fix-cart", null, "a:b/50% \"日本\"\n.txt") { Cut = new(7, int.MaxValue, 9) };
        var text = cursor.ToString();

        Assert.Equal(cursor, ReviewCursor.Parse(text));
        Assert.All([text[..^2], text.Remove(9, 1), text + "A", "f.", "f.?"], wrong => Assert.Throws<UsageException>(() => ReviewCursor.Parse(wrong)));
    }
}
