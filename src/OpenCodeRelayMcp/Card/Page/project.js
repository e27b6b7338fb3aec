// One instance on the page: a box that starts a session, its recent sessions, and its worktrees.
/** @import { Card, Detail, Heading, Result, Screen } from "../data.js" */
import { h, linkRow } from "../dom.js";
import { exact, prose } from "../text.js";
import { between, count, span } from "../words.js";
import { composerView } from "./composer.js";
import { removeWorktreeButton } from "./confirm.js";

const WHILE_LOADING_MS = 3_000;

/** @type {Record<string, [string, string]>} */
const WORK_LOOKS = { waiting: ["asking", "Needs you"], retrying: ["asking", "Retrying"], busy: ["busy", "Running"] };

/** @implements {Screen} */
export class ProjectScreen {
  isActive = false;
  #instance;

  /** @type {Partial<Detail> | undefined} */
  #detail;

  /** @param {string} instance */
  constructor(instance) {
    this.#instance = instance;
  }

  get hasView() {
    return this.#detail !== undefined;
  }

  /** Each asking runs git in every worktree, so it is repeated only while OpenCode is loading. @param {boolean} mayWait @returns {ReturnType<Screen["nextCall"]>} */
  nextCall(mayWait) {
    const isLoaded = this.#detail?.notLoaded?.length === 0;
    return mayWait && isLoaded ? undefined : { tool: "instances", args: { instance: this.#instance }, pause: WHILE_LOADING_MS };
  }

  /** @param {Result} result */
  take({ data }) {
    this.#detail = data;
  }

  /** @returns {Heading} */
  heading() {
    const { name = this.#instance, directory, sessions } = this.#detail ?? {};
    return { title: name, state: sessions ? "New session" : "Opening…", tone: "calm", facts: [directory] };
  }

  /** @param {Card} card */
  body(card) {
    const instance = this.#instance;
    const { sessions = [], worktrees = [], atWork = [], now = "" } = this.#detail ?? {};
    const since = Math.max(0, ...sessions.map(({ updated }) => Date.parse(updated)));
    const sessionRow = (/** @type {Detail["sessions"][0]} */ { id, title, updated }) => {
      const state = atWork.find((work) => work.session === id)?.state ?? "";
      const [tone, doing] = WORK_LOOKS[state] ?? ["calm", `${span(between(updated, now))} ago`];
      return linkRow(card, { instance, session: id }, h(`span.mark.${tone}`), h("span.lines", {}, h("b", {}, prose(title || "Untitled")), h("small", {}, doing)));
    };
    const worktreeRow = (/** @type {Detail["worktrees"][0]} */ { name, uncommittedFiles }) => {
      const work = !!uncommittedFiles && h("small", {}, `${count(uncommittedFiles, "file")} uncommitted`);
      return h("div.row.commands", {}, h("span.lines", {}, h("code", {}, exact(name)), work), removeWorktreeButton(card, instance, name));
    };
    return [
      h("div.requests", {}, card.taps.outcomeView([])),
      composerView(card, { instance }, { since, choices: () => this.#detail }),
      sessions.length > 0 && h("section.list", {}, h("h2", {}, "Recent sessions"), ...sessions.map(sessionRow)),
      worktrees.length > 0 && h("section.list", {}, h("h2", {}, "Worktrees"), ...worktrees.map(worktreeRow)),
    ];
  }
}
