// The gateway as the host: MCP over HTTP, with the cookie of its sign-in.
/** @import { Arguments, Tool } from "../data.js" */
/** @import { Host, RawResult } from "../host.js" */
import { GIVE_UP_MS, uploadTime } from "../host.js";

const MCP_HEADERS = { "Content-Type": "application/json", Accept: "application/json, text/event-stream", "MCP-Protocol-Version": "2025-11-25" };

// The gateway writes something every 10 s, so a longer silence is a dead connection.
const SILENCE_MS = GIVE_UP_MS / 2;

/** @type {Host} */
export const pageHost = { call: (tool, args) => callGateway(tool, args) };

/**
 * @param {Tool} tool @param {Arguments} args
 * @param {AbortController} hangUp @param {(text: string) => void} [onProgress]
 * @returns {Promise<RawResult>}
 */
export async function callGateway(tool, args, hangUp = new AbortController(), onProgress) {
  const params = { name: tool, arguments: args, _meta: onProgress && { progressToken: 1 } };
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params });
  const giveUpLater = (extraTime = 0) => setTimeout(() => hangUp.abort(new Error("the connection went silent.")), SILENCE_MS + extraTime);
  let silence = giveUpLater(uploadTime(args));
  try {
    const response = await fetch("/mcp", { method: "POST", headers: MCP_HEADERS, body, signal: hangUp.signal });

    // The gateway then asks for a code, and the address stays.
    if (response.status === 401) location.reload();
    if (!response.ok || !response.body) throw new Error(`HTTP ${response.status}.`);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    const wholeLines = lineSplitter();
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(silence);
      silence = giveUpLater();
      for (const line of wholeLines(chunk.value).filter((event) => event.startsWith("data: {"))) {
        const message = JSON.parse(line.slice("data:".length));
        if (message.error) throw new Error(message.error.message);
        if (message.result) return message.result;
        onProgress?.(message.params.message);
      }
    }
    throw new Error("the connection broke.");
  } finally {
    clearTimeout(silence);
  }
}

/** Gives a function that takes each piece of a text, and returns the lines that it completes. */
export function lineSplitter() {
  let rest = "";
  return (/** @type {string} */ piece) => {
    const lines = (rest + piece).split("\n");
    rest = lines.pop() ?? "";
    return lines;
  };
}
