// Keeps one screen up to date, and knows how old its view is.
/** @import { Screen } from "./data.js" */
import { callTool } from "./host.js";

/** How long the server may hold a call while nothing changes. */
export const WAIT_SECONDS = 10;

const BETWEEN_CALLS_MS = 400;
const FIRST_RETRY_MS = 1_000;
const LONGEST_RETRY_MS = 15_000;

// A call that is this much over its wait counts as lost until it answers.
const LATE_MS = 8_000;

export class Feed {
  /** The view is the present state, as far as anyone knows. Only then may it be acted on. */
  isLive = false;

  /** What the model's call saw may be long over, so no request is shown before this. */
  hasBeenLive = false;

  /** Why the last call failed. */
  trouble = "";

  #run = 0;
  #isDone = false;
  #screen;
  #changed;

  /** @param {Screen} screen @param {() => void} changed @param {number} viewedAt When what it shows so far was true. */
  constructor(screen, changed, viewedAt) {
    this.#screen = screen;
    this.#changed = changed;
    this.viewedAt = viewedAt;
  }

  get isDone() {
    return this.#isDone;
  }

  /** Follows the screen, unless nothing more can change. @param {number} delay */
  resume(delay = 0) {
    if (!this.#isDone) this.#follow(++this.#run, delay);
  }

  pause() {
    this.#run++;
    this.isLive &&= this.#isDone;
  }

  /** Makes it ask again when it resumes, whatever it knows. */
  forget() {
    this.#isDone = false;
    this.isLive = false;
  }

  /** @param {number} run Ends when another has begun, or on a pause. @param {number} delay */
  async #follow(run, delay) {
    let retry = FIRST_RETRY_MS;
    await sleep(delay);
    while (run === this.#run) {
      const began = Date.now();
      const call = this.#screen.nextCall(this.isLive);
      this.#isDone = !call;
      if (!call) return this.#changed();
      if (this.isLive) await sleep(call.pause ?? 0);
      if (run !== this.#run) return;

      const late = setTimeout(() => run === this.#run && this.#fail("The answer is late."), LATE_MS + Number(call.args.wait_seconds ?? 0) * 1000);
      const result = await callTool(call.tool, call.args);
      clearTimeout(late);
      if (run !== this.#run) return;
      if (result.isError || !result.data) {
        this.#isDone = this.#screen.isFinal === true;
        this.#fail(result.isError ? result.text : "This chat app does not pass the card its data.");
        if (this.#isDone) return;
        await sleep(retry);
        retry = Math.min(retry * 2, LONGEST_RETRY_MS);
        continue;
      }

      this.#screen.take(result);
      this.isLive = this.hasBeenLive = true;
      this.trouble = "";
      this.viewedAt = Date.now();
      retry = FIRST_RETRY_MS;
      this.#changed();
      await sleep(began + BETWEEN_CALLS_MS - Date.now());
    }
  }

  /** @param {string} trouble */
  #fail(trouble) {
    this.isLive = false;
    this.trouble = this.#screen.isSearching ? "" : trouble;
    this.#changed();
  }
}

/** @param {number} milliseconds */
export function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
