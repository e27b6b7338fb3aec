// What the person does to an agent. Each thing is sent once, and the model is told of it.
/** @import { Arguments, Card, Result } from "./data.js" */
import { h } from "./dom.js";
import { callTool, host } from "./host.js";
import { prose } from "./text.js";

const MOST_TOLD = 20;

/**
 * @typedef {object} Deed
 * @property {string} key A request's id, or a turn's.
 * @property {Arguments} args For send.
 * @property {string} [done] For the person. Without it, the same can be done again.
 * @property {string} [told] For the model, after "The user".
 */

/** A name in a sentence for the model. An agent can choose some names, so only a plain one is given. @param {string} name */
export const plainId = (name) => (/^[\w.@-]{1,80}$/.test(name) ? name : "(not named)");

export class Taps {
  /** Set if the last one failed. @type {{ key: string, text: string } | undefined} */
  trouble;

  /** What the server said of the last one. @type {string[]} */
  #remarks = [];

  /** @type {Map<string, string>} */
  #sent = new Map();

  /** @type {string[]} */
  #told = [];
  #card;

  /** @param {Card} card */
  constructor(card) {
    this.#card = card;
  }

  get isEnabled() {
    return this.#card.feed.isLive;
  }

  /** How far it has got, unless it can still be done. @param {string} key */
  progressOf(key) {
    return this.#sent.get(key);
  }

  /** What came of the last one, unless its request is still there to say so. @param {{ id: string }[]} requests */
  outcomeView(requests) {
    const { trouble } = this;
    if (!trouble) return h("div.notes", { role: "status" }, ...this.#remarks.map((remark) => h("p.note", {}, prose(remark))));
    return !requests.some(({ id }) => id === trouble.key) && h("p.warning", { role: "alert" }, prose(trouble.text));
  }

  forgetOutcome() {
    this.trouble = undefined;
    this.#remarks = [];
  }

  /** @param {Deed} deed */
  async act({ key, args, done, told = "" }) {
    if (this.#sent.has(key) || !this.isEnabled) return;
    this.#sent.set(key, "Sending…");
    this.forgetOutcome();
    this.#card.draw();

    const result = await callTool("send", { ...args, wait_seconds: 0 });
    if (result.isError) {
      // The buttons come back only if the next look finds the same thing still open.
      this.#sent.delete(key);
      this.trouble = { key, text: whyFailed(result) };
      this.tell(`tried this, and it may not have taken effect: ${told}`);
    } else {
      if (done) this.#sent.set(key, done);
      else this.#sent.delete(key);
      if (!args.request) this.#remarks = result.data?.remarks ?? [];
      if (!args.abort || result.data?.outcome === "aborted") this.tell(told);
    }
    this.#card.refresh();
  }

  /** @param {string} told For the model, after "The user". */
  tell(told) {
    this.#told = [...this.#told, `The user ${told}.`].slice(-MOST_TOLD);
    host.tellModel?.(["On the OpenCode card:", ...this.#told, "Call read to see what came of it."].join("\n"));
  }
}

/** @param {Result} result */
function whyFailed({ text, data, isUnanswered }) {
  if (isUnanswered) return `Your tap may not have counted. ${text}`;
  if (!data?.reason) return text;
  return `${data.delivered === false ? "It was not delivered" : "It may not have arrived"}: ${data.reason}.`;
}
