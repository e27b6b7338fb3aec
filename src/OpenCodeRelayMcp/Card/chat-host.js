// A chat app as the host: the JSON-RPC of MCP Apps, over postMessage.
/** @import { Arguments, Result, Tool } from "./data.js" */
/** @import { Host, RawResult } from "./host.js" */
import { GIVE_UP_MS, toResult, unanswered, uploadTime } from "./host.js";

/**
 * @typedef {object} HostContext
 * @property {{ tool: { name: string } }} [toolInfo]
 * @property {string} [theme]
 * @property {{ variables?: Record<string, string>, css?: { fonts?: string } }} [styles]
 * @property {string} [displayMode]
 * @property {string[]} [availableDisplayModes]
 * @property {Record<string, number>} [safeAreaInsets]
 *
 * @typedef {object} HostListener
 * @property {() => void} contextChanged
 * @property {(input: Arguments) => void} called
 * @property {(result: Result) => void} answered
 * @property {() => void} closing
 *
 * @typedef {HostContext & RawResult & { arguments?: Arguments }} Parameters
 * @typedef {{ id?: number, method?: string, params?: Parameters, result?: unknown, error?: { message: string } }} Message
 */

const TOOL_AT_END = /(instances|send|read)$/;

/** @type {Map<number, (answer: Message) => void>} */
const awaited = new Map();
let lastId = 0;

/** @type {HostContext} */
export const hostContext = {};

/** @param {HostListener} listener */
export async function connectToHost(listener) {
  addEventListener("message", (event) => event.source === parent && event.data?.jsonrpc && receive(event.data, listener));
  const hello = {
    appInfo: { name: "opencode-relay", version: "1" },
    appCapabilities: { availableDisplayModes: ["inline", "fullscreen"] },
    protocolVersion: "2026-01-26",
  };
  const welcome = /** @type {{ hostContext?: HostContext }} */ (await askHost("ui/initialize", hello));
  Object.assign(hostContext, welcome.hostContext);
  listener.contextChanged();
  post({ method: "ui/notifications/initialized" });
}

/** The tool that the model called, if the host says. */
export const calledTool = () => /** @type {Tool | undefined} */ (hostContext.toolInfo?.tool.name.match(TOOL_AT_END)?.[0]);

/** @param {HostListener} listener @returns {Host} */
export function chatHost(listener) {
  return {
    // A gateway may have put a prefix on every tool's name.
    call(tool, args) {
      const name = calledTool() ? hostContext.toolInfo?.tool.name.replace(TOOL_AT_END, tool) : tool;
      return /** @type {Promise<RawResult>} */ (askHost("tools/call", { name, arguments: args }, uploadTime(args)));
    },
    tellModel: (text) => askHost("ui/update-model-context", { content: [{ type: "text", text }] }).catch(() => {}),
    fullScreen() {
      const isOn = hostContext.displayMode === "fullscreen";
      const toggle = () => askForDisplayMode(isOn ? "inline" : "fullscreen").then(listener.contextChanged);
      return hostContext.availableDisplayModes?.includes("fullscreen") ? { isOn, toggle } : undefined;
    },
  };
}

/** @param {number} height */
export const reportHeight = (height) => post({ method: "ui/notifications/size-changed", params: { height } });

/** @param {string} mode */
async function askForDisplayMode(mode) {
  const granted = /** @type {{ mode?: string }} */ (await askHost("ui/request-display-mode", { mode }).catch(() => ({})));
  hostContext.displayMode = granted.mode ?? hostContext.displayMode;
}

/** @param {object} message */
function post(message) {
  parent.postMessage({ jsonrpc: "2.0", ...message }, "*");
}

/** @param {string} method @param {object} params @returns {Promise<unknown>} */
function askHost(method, params, extraTime = 0) {
  const id = ++lastId;
  post({ id, method, params });
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => awaited.get(id)?.({ error: { message: "it took too long." } }), GIVE_UP_MS + extraTime);
    awaited.set(id, ({ result, error }) => {
      clearTimeout(timer);
      awaited.delete(id);
      return error ? reject(new Error(error.message)) : resolve(result);
    });
  });
}

/** @param {Message} message @param {HostListener} listener */
function receive(message, listener) {
  const { id, method, params = {} } = message;
  switch (method) {
    case undefined:
      return awaited.get(id ?? 0)?.(message);
    case "ui/notifications/tool-input":
      return listener.called(params.arguments ?? {});
    case "ui/notifications/tool-result":
      return listener.answered(toResult(params));
    case "ui/notifications/tool-cancelled":
      return listener.answered(unanswered("The chat gave up on this call. A turn that it began goes on."));
    case "ui/notifications/host-context-changed":
      Object.assign(hostContext, params);
      return listener.contextChanged();
    case "ui/resource-teardown":
      listener.closing();
      return post({ id, result: {} });
    case "ping":
      return post({ id, result: {} });
    default:
      if (id !== undefined) post({ id, error: { code: -32601, message: "Method not found" } });
  }
}
