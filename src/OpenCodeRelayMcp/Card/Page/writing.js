// The agent's text as it is written. OpenCode stores a text only once it is whole, so this comes from the progress of a call
// that follows the turn: the page's own send, or else a read.
/** @import { Arguments, Card, Tool, Turn } from "../data.js" */
import { h } from "../dom.js";
import { callTool } from "../host.js";
import { prose } from "../text.js";
import { callGateway, lineSplitter } from "./page-host.js";

const FOLLOW_SECONDS = 3_600;
const BETWEEN_READS_MS = 3_000;

// Over HTTP/1.1 a browser has six connections, and looks and taps need theirs.
const MOST_STREAMS = 3;

/** Oldest first. One that has no session yet is still delivering, and is never hung up. @type {Set<{ hangUp: AbortController, session?: string }>} */
const streams = new Set();

/** By step. @type {Map<string, string>} */
const written = new Map();
let readBegan = 0;

/** @param {Card} card @param {Tool} tool @param {Arguments} args @param {(session: string) => void} [onDelivered] */
export async function callAndStream(card, tool, args, onDelivered) {
  const stream = { hangUp: new AbortController(), session: tool === "read" ? String(args.session) : undefined };
  [...streams].slice(0, 1 - MOST_STREAMS).forEach((old) => old.session && old.hangUp.abort());
  streams.add(stream);

  /** Two calls may follow one turn, so each adds up its own. @type {Record<string, string>} */
  const texts = {};
  const wholeLines = lineSplitter();
  const hear = (/** @type {string} */ progress) => {
    for (const line of wholeLines(progress).filter((news) => news.startsWith("{"))) {
      const { deliveredTo, step, text } = JSON.parse(line);
      if (deliveredTo) onDelivered?.((stream.session = deliveredTo));
      if (!step) continue;
      texts[step] = (texts[step] ?? "") + text;
      if (texts[step].trim().length > (written.get(step)?.length ?? 0)) written.set(step, texts[step].trim());
    }
    card.draw();
  };
  const result = await callTool(tool, { ...args, stream: true, wait_seconds: FOLLOW_SECONDS }, (name, given) => callGateway(name, given, stream.hangUp, hear));
  streams.delete(stream);
  return result;
}

/** @param {string | undefined} session */
export function stopStreamsBut(session) {
  for (const stream of streams) if (stream.session && stream.session !== session) stream.hangUp.abort();
}

/** What is being written in a turn and is not stored yet. It also sees that the turn is followed. @param {Card} card @param {Turn} turn */
export function writingView(card, { instance, session, outcome, steps }) {
  const isRunning = outcome === "still running" || outcome === "waiting";
  const isFollowed = [...streams].some((stream) => (stream.session ?? session) === session);
  if (isRunning && card.feed.isLive && !isFollowed && Date.now() - readBegan > BETWEEN_READS_MS) {
    readBegan = Date.now();
    callAndStream(card, "read", { instance, session });
  }

  const last = steps.findLast((step) => step.role === "assistant");
  const text = isRunning && last && !last.markdown?.length && written.get(last.id);
  return text && h("p.prose", { dir: "auto" }, prose(text));
}
