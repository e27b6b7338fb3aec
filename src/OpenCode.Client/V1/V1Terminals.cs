using OpenCode.Client.Http;
using OpenCode.Client.Terminals;

namespace OpenCode.Client.V1;

internal sealed class V1Terminals(FolderLink link) : ScriptRunner(link, V1Routes.TerminalSocket, V1Routes.CloseTerminal)
{
    protected override Task<TerminalWire> OpenAsync(NewTerminalBody body, CancellationToken cancellation) =>
        Link.CallAsync(V1Routes.OpenTerminal, [], body, cancellation);

    protected override Task<List<TerminalWire>> ListAsync(CancellationToken cancellation) => Link.GetAsync(V1Routes.Terminals, cancellation);
}
