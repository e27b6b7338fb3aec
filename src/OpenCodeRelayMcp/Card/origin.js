// Chooses the first screen from the model's call. A host may give the input long before the result, and strip the result's data.
/** @import { Arguments, Result, Screen, Tool, Turn } from "./data.js" */
import { BoardScreen } from "./board.js";
import { NoticeScreen } from "./notice.js";
import { ReviewScreen } from "./review.js";
import { isNew } from "./tracker.js";
import { TurnScreen } from "./turn.js";

const FACTS_LINE = /^\[(finished|waiting|still running|failed|aborted|link lost) · /;
const SESSION_FACT = / · session (ses_[\w-]+)/;

/**
 * @param {Tool | undefined} named @param {Arguments} given @param {Result | undefined} result
 * @param {Screen} shown Is kept if it has found the call's session already.
 * @returns {Screen}
 */
export function firstScreen(named, given, result, shown) {
  const input = withoutBlanks(given);
  const tool = named ?? guessTool(input, result);
  const instance = result?.data?.instance ?? String(input.instance ?? "OpenCode");
  if (tool === "instances") return shown instanceof BoardScreen ? shown : primed(new BoardScreen(), result);
  if (tool === "read" && isOfFiles(input)) {
    const ofTurns = input.view === "diff" && result && { session: result.data?.session ?? sessionIn(result, tool, input) };
    const args = { ...input, ...ofTurns, instance, wait_seconds: undefined };
    return result && !result.isError ? primed(new ReviewScreen(args), result) : new NoticeScreen(instance, result);
  }

  const prompt = tool === "send" && !input.command && !input.request && !input.abort ? input.message?.toString() : undefined;
  if (!result) return whileCalling(tool, instance, input, prompt);
  const session = result.data ? result.data.session : sessionIn(result, tool, input);
  const found = shown instanceof TurnScreen ? shown.tracker.session : undefined;
  const wasPromptRefused = prompt !== undefined && !session && !result.isUnanswered;
  if (found && found === (session ?? found) && !wasPromptRefused) return shown;

  // The model may not allow a request here, and the board leads the person to it.
  if (!session && /once|always/i.test(String(input.approve))) return new BoardScreen();
  if (!session || (prompt !== undefined && result.data?.delivered === false)) return new NoticeScreen(instance, result);
  const turn = result.data?.steps?.length ? /** @type {Turn} */ (result.data) : undefined;
  return new TurnScreen({ instance, session, turn, prompt: result.data && !turn ? prompt : undefined });
}

/** @param {Tool} tool @param {string} instance @param {Arguments} input @param {string} [prompt] */
function whileCalling(tool, instance, input, prompt) {
  if (prompt !== undefined) return new TurnScreen({ instance, named: input, prompt });

  // Any other call that names no session may be about one that is not the latest.
  const isPlain = tool === "read" ? !input.cursor : input.session !== undefined && !isNew(input.session) && !input.command;
  return isPlain ? new TurnScreen({ instance, named: input }) : new NoticeScreen(instance);
}

/** An agent can write anything in a reply, so only a line that must be ours counts. @param {Result} result @param {Tool} tool @param {Arguments} input */
function sessionIn({ text, isError }, tool, input) {
  const lines = text.split("\n");
  const givesReply = tool === "send" || (input.wait_seconds && !input.message_limit && !input.view);
  if (givesReply || isError) return lines.findLast((line) => FACTS_LINE.test(line))?.match(SESSION_FACT)?.[1];
  return input.cursor ? undefined : lines[0].match(SESSION_FACT)?.[1];
}

/** Some clients fill in every argument. @param {Arguments} input */
function withoutBlanks(input) {
  /** @type {Record<string, string[]>} */
  const alsoBlank = { abort: ["false", "0"], approve: ["none"], view: ["messages"], wait_seconds: ["0"], message_limit: ["0"] };
  const isGiven = (/** @type {[string, unknown]} */ [name, value]) => !["", ...(alsoBlank[name] ?? [])].includes(String(value ?? "").trim());
  return Object.fromEntries(Object.entries(input).filter(isGiven));
}

/** @param {Arguments} input */
function isOfFiles({ path, view, cursor }) {
  return cursor ? String(cursor).startsWith("f.") : path !== undefined || view === "changes" || view === "diff";
}

/** For a host that does not name the tool. @param {Arguments} input @param {Result} [result] @returns {Tool} */
function guessTool(input, result) {
  if (input.message || input.command || input.request || input.abort) return "send";
  return result?.data?.instance === undefined && (!input.instance || result?.data) ? "instances" : "read";
}

/** @param {Screen} screen @param {Result} [result] */
function primed(screen, result) {
  if (result?.data) screen.take(result);
  return screen;
}
