// Which turn a card is about, and what is known of it.
/** @import { Arguments, Turn } from "./data.js" */
import { between } from "./words.js";

const SEARCH_MS = 120_000;

// A session's first message follows its making within this.
const FIRST_TURN_MS = 60_000;

/** @param {Turn} turn */
export const isOver = ({ outcome }) => outcome === "finished" || outcome === "failed" || outcome === "aborted";

/** Whether anything about it can still change. @param {Turn} turn */
export const isAtWork = (turn) => !isOver(turn) || (turn.state ?? "idle") !== "idle" || turn.jobs.length > 0;

export class TurnTracker {
  /** The session has gone on to another turn. */
  isPast = false;
  title = "";

  /** The session's latest turn, whether or not it is ours. @type {Turn | undefined} */
  #latest;
  #began = Date.now();
  #named;
  #prompt;
  #movesOn;

  /**
   * @param {object} start
   * @param {string} start.instance
   * @param {string} [start.session] Its id, if that is known.
   * @param {Arguments} [start.named] Otherwise, what the model's call said.
   * @param {Turn} [start.turn] As the model's call saw it.
   * @param {string} [start.prompt] A message that is on its way. No turn is ours until one holds it.
   * @param {boolean} [start.movesOn] Whichever turn is the latest is ours.
   */
  constructor({ instance, session, named, turn, prompt, movesOn = false }) {
    this.#movesOn = movesOn;
    this.instance = instance;
    this.session = session;
    this.turn = turn;
    this.#named = named;
    this.#prompt = prompt;
  }

  get place() {
    return { instance: this.instance, session: this.session };
  }

  /** The arguments of the next look. */
  get question() {
    const { session, worktree } = this.#named ?? {};
    return { ...this.place, ...(this.session ? {} : { session: isNew(session) ? undefined : session, worktree }), seen: this.#latest?.seen };
  }

  get isSearching() {
    return this.#prompt !== undefined && Date.now() - this.#began < SEARCH_MS;
  }

  get hasGivenUp() {
    return this.#prompt !== undefined && !this.isSearching;
  }

  /** @param {Turn} look It begins at the last step that had finished, unless the turn is a new one. */
  take(look) {
    const known = this.#latest?.session === look.session ? this.#latest.steps : [];
    const joint = known.findIndex((step) => step.id === look.steps[0]?.id);
    const latest = (this.#latest = { ...look, steps: [...known.slice(0, Math.max(joint, 0)), ...look.steps] });
    if (this.#prompt !== undefined && !this.#isSought(latest, this.#prompt)) return;

    this.#prompt = undefined;
    [this.instance, this.session, this.title] = [latest.instance, latest.session, latest.title ?? ""];
    this.isPast = !this.#movesOn && this.turn !== undefined && !leadsTo(this.turn, latest);
    if (!this.isPast) this.turn = latest;
  }

  /**
   * The server joins a call to a running turn that has its message, so that turn is ours. For a new session it must be the first, and
   * under the same agent and model.
   * @param {Turn} turn @param {string} prompt
   */
  #isSought(turn, prompt) {
    const texts = [...turn.steps.filter((step) => step.role === "user").map((step) => step.text ?? ""), ...turn.queued];
    if (!texts.some((text) => text.trim() === prompt.trim())) return false;
    if (this.session !== undefined) return true;
    const { session, agent = turn.agent, model = turn.model } = this.#named ?? {};
    const isFirst = between(turn.created ?? "", turn.steps[0]?.time ?? "") < FIRST_TURN_MS;
    return !isOver(turn) && (!isNew(session) || (isFirst && agent === turn.agent && model === turn.model));
  }
}

/** @param {unknown} session As a call names it. */
export function isNew(session) {
  return String(session).trim().toLowerCase() === "new";
}

/** Whether the latest turn is this one, or one that it was seen to have lined up. @param {Turn} own @param {Turn} latest */
function leadsTo(own, latest) {
  const hasLinedUp = own.seen !== undefined && (own.queued.length > 0 || (isOver(own) && isAtWork(own)));
  const ids = new Set(latest.steps.map((step) => step.id));
  return hasLinedUp || own.steps.length === 0 || own.steps.some((step) => ids.has(step.id));
}
