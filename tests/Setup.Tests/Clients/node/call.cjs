// One chat on the TypeScript SDK, with its default settings. It takes a plan as JSON, makes the plan's calls in turn,
// and prints a line of JSON for the tool list, for each piece of progress and for each result.
const { signIn } = require("./sign-in.cjs");

const print = (value) => console.log(JSON.stringify(value));
const name = { name: "chat", version: "1" };

function firstSdk() {
  const { Client } = require("@modelcontextprotocol/sdk/client/index.js");
  return {
    ...require("@modelcontextprotocol/sdk/client/stdio.js"),
    ...require("@modelcontextprotocol/sdk/client/streamableHttp.js"),
    newClient: () => new Client(name),
    callTool: (client, call, options) => client.callTool(call, undefined, options),
  };
}

// Only the SDK's second major version speaks the revision that has no handshake.
function secondSdk(pin) {
  const sdk = require("@modelcontextprotocol/client");
  return {
    ...sdk,
    newClient: () => new sdk.Client(name, { versionNegotiation: { mode: { pin } } }),
    callTool: (client, call, options) => client.callTool(call, options),
  };
}

async function chat({ url, command, env, revision, signsIn, progress, calls }) {
  const sdk = revision ? secondSdk(revision) : firstSdk();
  const authProvider = signsIn ? await signIn(sdk, url, (page) => print({ page })) : undefined;
  const client = sdk.newClient();
  await client.connect(url ? new sdk.StreamableHTTPClientTransport(new URL(url), { authProvider }) : new sdk.StdioClientTransport({ command, env }));
  print({ instructions: client.getInstructions(), tools: (await client.listTools()).tools.map((tool) => tool.name) });

  // A token that no longer works makes the client refresh.
  if (signsIn) authProvider.saveTokens({ ...authProvider.tokens(), access_token: "stale" });
  const options = progress ? { onprogress: (notice) => print({ progress: notice.message }) } : undefined;
  for (const call of calls) print({ result: await sdk.callTool(client, call, options) });
  await client.close();
}

chat(JSON.parse(process.argv[2])).catch((error) => {
  console.error(error);
  process.exit(1);
});
