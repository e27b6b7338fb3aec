using System.Globalization;
using System.Security.Cryptography;

namespace OpenCodeRelayGateway.SigningIn;

/// <summary>75 random bits that a person can type: too many to guess, so wrong guesses need no limit that could lock the owner out.</summary>
internal static class PairingCode
{
    /// <summary>Crockford's 32, which leave out the letters that look like digits.</summary>
    private const string Alphabet = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

    public static string New() => string.Join('-', Enumerable.Range(0, 3).Select(_ => RandomNumberGenerator.GetString(Alphabet, 5)));

    public static string Hash(string typed) =>
        Secret.Hash(string.Concat(typed.ToUpperInvariant().Where(letter => !IsSeparator(letter))).Replace('O', '0').Replace('I', '1').Replace('L', '1'));

    // Phones turn hyphens into other dashes.
    private static bool IsSeparator(char letter) => char.IsWhiteSpace(letter) || char.GetUnicodeCategory(letter) == UnicodeCategory.DashPunctuation;
}
