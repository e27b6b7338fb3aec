namespace Rig;

public static class Faketime
{
    /// <summary>
    /// A script for <c>sh -c</c>, which runs <c>faketime -m -f</c> with the words that follow it. That names two files after its process
    /// id, and fails if a killed process with the same id has left them.
    /// </summary>
    public const string Script = """rm -f /dev/shm/sem.faketime_sem_$$ /dev/shm/faketime_shm_$$; exec faketime -m -f "$0" "$@" """;
}
