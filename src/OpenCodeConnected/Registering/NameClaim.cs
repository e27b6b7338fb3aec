using System.Text;
using OpenCodeConnected.State;
using OpenCodeRelay.Registry;

namespace OpenCodeConnected.Registering;

/// <summary>Registers under the first free one of name, name-2, name-3…, and then keeps to it.</summary>
internal sealed class NameClaim(string wanted, string folder, StateFolder state) : IDisposable
{
    private const int MaxNumber = 200;

    private readonly LocalLaunches _launches = new(state);

    // While the link is down the relay has no file to defend the name, so it is reserved on this machine too.
    private (string Name, Reservation Reservation)? _held;

    public static Registration? Read(string contents) =>
        RegistrationFormat.TryRead(Encoding.UTF8.GetBytes(contents), out var found, out _) ? found : null;

    /// <returns>The name it got.</returns>
    public async Task<string> RegisterAsync(
        Registrar registrar, Registration registration, string? password, CancellationToken ct)
    {
        if (_held is var (kept, _) && await PutAsync(registrar, registration with { Name = kept }, password, ct))
            return kept;

        for (var number = 1; number <= MaxNumber; number++)
        {
            Dispose();
            var name = number == 1 ? wanted : $"{wanted}-{number}";
            if (Reservation.TryTake(state, $"{name} in {folder}") is not { } reservation)
                continue;
            _held = (name, reservation);
            if (await PutAsync(registrar, registration with { Name = name }, password, ct))
                return name;
        }
        throw new RegistrationException(FailureKind.Refused, $"The names {wanted} to {wanted}-{MaxNumber} are all taken. Set INSTANCE_NAME to another.");
    }

    public void Dispose()
    {
        _held?.Reservation.Dispose();
        _held = null;
    }

    private async Task<bool> PutAsync(
        Registrar registrar, Registration registration, string? password, CancellationToken ct)
    {
        string[] put = ["put", RegistryNames.Stem(registration.Name), RegistrationFormat.Write(registration), password ?? ""];
        var answer = await registrar.AskAsync([.. put, ""], ct);
        if (answer.Word is "taken" && Read(answer.Rest) is { } holder && MayReplace(holder))
            answer = await registrar.AskAsync([.. put, answer.Rest], ct);
        if (answer.Word is "unwritable")
            throw RegistrationException.Unwritable(registrar.Folder!, registrar.LastError);
        return answer.Ok;

        bool MayReplace(Registration holder) => holder.LaunchId == registration.LaunchId || _launches.IsDead(holder);
    }
}
