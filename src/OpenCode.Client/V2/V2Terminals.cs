using OpenCode.Client.Http;
using OpenCode.Client.Terminals;

namespace OpenCode.Client.V2;

internal sealed class V2Terminals(FolderLink link) : ScriptRunner(link, V2Routes.TerminalSocket, V2Routes.CloseTerminal)
{
    protected override async Task<TerminalWire> OpenAsync(NewTerminalBody body, CancellationToken cancellation) =>
        (await Link.CallAsync(V2Routes.OpenTerminal, [], body, cancellation)).Data;

    protected override async Task<List<TerminalWire>> ListAsync(CancellationToken cancellation) =>
        (await Link.GetAsync(V2Routes.Terminals, cancellation)).Data;
}
