// One chat on the TypeScript SDK, with its default settings. It takes a plan as JSON, makes the plan's calls in turn,
// and prints a line of JSON for the tool list, for each piece of progress and for each result.
const { Client } = require("@modelcontextprotocol/sdk/client/index.js");
const { StdioClientTransport } = require("@modelcontextprotocol/sdk/client/stdio.js");
const { StreamableHTTPClientTransport } = require("@modelcontextprotocol/sdk/client/streamableHttp.js");

const print = (value) => console.log(JSON.stringify(value));

async function chat({ url, command, env, progress, calls }) {
  const client = new Client({ name: "chat", version: "1" });
  await client.connect(url ? new StreamableHTTPClientTransport(new URL(url)) : new StdioClientTransport({ command, env }));
  print({ tools: (await client.listTools()).tools.map((tool) => tool.name) });
  const options = progress ? { onprogress: (notice) => print({ progress: notice.message }) } : undefined;
  for (const call of calls) print({ result: await client.callTool(call, undefined, options) });
  await client.close();
}

chat(JSON.parse(process.argv[2])).catch((error) => {
  console.error(error);
  process.exit(1);
});
