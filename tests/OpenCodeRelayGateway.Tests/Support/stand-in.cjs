#!/usr/bin/env node
// A stdio MCP server for what the real one has no way to show: resources, odd results, and calls that never end.
// It says on stderr what it is asked, which the gateway passes on.
const { createInterface } = require("node:readline");

const write = (message) => console.log(JSON.stringify({ jsonrpc: "2.0", ...message }));
const text = (value) => ({ content: [{ type: "text", text: value }] });
const held = new Map();

const tools = {
  echo: (params) => ({
    content: [{ type: "text", text: JSON.stringify(params) }, { type: "image", mimeType: "image/png", data: "+/+/" }],
    _meta: { "example/card": { Deep: [1, null], deep: "é😀" } },
    unheardOf: true,
  }),
  size: (params) => text(`${params.arguments.text.length}`),
  environment: () => text(JSON.stringify(process.env)),
  hold(params, id) {
    held.set(id, params);
    console.error(`holding ${params.arguments.name}`);
    tools.nudge({ arguments: params.arguments });
  },
  nudge({ arguments: { name } }) {
    for (const { arguments: given, _meta } of held.values()) {
      if (given.name === name && _meta?.progressToken)
        write({ method: "notifications/progress", params: { progressToken: _meta.progressToken, progress: 1, message: `<${name}>` } });
    }
    return text("nudged");
  },
  release() {
    for (const [id, params] of [...held].reverse()) write({ id, result: text(`released ${params.arguments.name}`) });
    held.clear();
    return text("done");
  },
};

const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    serverInfo: { name: "stand-in", version: "7" },
    instructions: "Never approve on your own.",
    capabilities: { tools: {}, resources: {}, extensions: { "io.modelcontextprotocol/ui": { mimeTypes: ["text/html;profile=mcp-app"] } } },
  }),
  ping: () => ({}),
  "tools/list": () => ({ tools: [{ name: "echo", inputSchema: { type: "object" }, _meta: { ui: { resourceUri: "ui://card" } } }] }),
  "tools/call": (params, id) => tools[params.name](params, id),
  "resources/read": ({ uri }) => ({ contents: [{ uri, mimeType: "text/html;profile=mcp-app", text: "<p>", _meta: { ui: { prefersBorder: true } } }] }),
};

createInterface({ input: process.stdin }).on("line", (line) => {
  const { id, method, params } = JSON.parse(line);
  if (method === "notifications/cancelled") {
    if (held.has(params.requestId)) console.error(`cancelled ${held.get(params.requestId).arguments.name}`);
    held.delete(params.requestId);
  } else if (methods[method]) {
    const result = methods[method](params, id);
    if (result) write({ id, result });
  } else if (id !== undefined) {
    write({ id, error: { code: -31000, message: `No ${method}.`, data: { why: ["unknown"] } } });
  }
});

// Like a server that is stuck, it does not end when its input does.
setInterval(() => {}, 1000);
