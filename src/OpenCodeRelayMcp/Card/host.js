// The one seam between the card and whatever shows it. chat-host.js is a chat app's side of it.
/** @import { Arguments, Data, Picture, Result, Tool } from "./data.js" */

/**
 * @typedef {object} Host
 * @property {(tool: Tool, args: Arguments) => Promise<RawResult>} call
 * @property {(text: string) => void} [tellModel] Replaces what was told before.
 * @property {() => { isOn: boolean, toggle: () => void } | undefined} [fullScreen]
 *
 * @typedef {{ content?: (Picture & { type: string, text?: string })[], isError?: boolean, _meta?: Record<string, Data> }} RawResult
 */

/** Longer than any look or tap takes the server. */
export const GIVE_UP_MS = 70_000;

/** More time for a call's files, on a phone's slowest uplink of 10 kB a second. @param {Arguments} args */
export const uploadTime = ({ attach = "" }) => String(attach).length / 10;

/** @type {Host} */
export let host;

/** @param {Host} chosen */
export const useHost = (chosen) => (host = chosen);

/** Never throws. @param {Tool} tool @param {Arguments} args */
export async function callTool(tool, args, call = host.call) {
  const given = Object.entries({ ...args, card: true }).filter(([, value]) => value !== undefined);
  try {
    return toResult(await call(tool, Object.fromEntries(given)));
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    if (!args.attach || !/\b413\b|too large/i.test(reason)) return unanswered(`The relay did not answer: ${reason}`);
    return { text: "A gateway on the way refused it as too large. Try fewer or smaller files.", isError: true, pictures: [], data: { at: "", delivered: false } };
  }
}

/** @param {string} text @returns {Result} */
export const unanswered = (text) => ({ text, isError: true, isUnanswered: true, pictures: [] });

/** @param {RawResult} raw @returns {Result} */
export function toResult({ content = [], isError = false, _meta }) {
  const pictures = content.filter((block) => block.type === "image");
  return { text: content.find((block) => block.type === "text")?.text ?? "", isError, pictures, data: _meta?.["opencode-relay/card"] };
}
