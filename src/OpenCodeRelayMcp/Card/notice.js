// The screen of a call that has no answer yet, or that was about no session.
/** @import { Card, Heading, Result, Screen } from "./data.js" */
import { h, linkRow } from "./dom.js";
import { prose } from "./text.js";

const LONGEST_NOTICE = 1_500;

/** @implements {Screen} */
export class NoticeScreen {
  isActive = false;
  isFinal = true;
  hasView = true;
  #title;
  #result;

  /** @param {string} title @param {Result} [result] */
  constructor(title, result) {
    this.#title = title;
    this.#result = result;
  }

  nextCall() {
    return undefined;
  }

  take() {}

  /** @returns {Heading} */
  heading() {
    if (!this.#result) return { title: this.#title, state: "Waiting for the result…", tone: "calm" };
    return this.#result.isError ? { title: this.#title, state: "It did not work", tone: "bad" } : { title: this.#title, state: "Done", tone: "calm" };
  }

  /** @param {Card} card */
  body(card) {
    const text = this.#result?.text ?? "";
    return [
      h("p.prose", {}, prose(text.slice(0, LONGEST_NOTICE)), text.length > LONGEST_NOTICE && "…"),
      h("section.list", {}, linkRow(card, {}, "All agents")),
    ];
  }
}
