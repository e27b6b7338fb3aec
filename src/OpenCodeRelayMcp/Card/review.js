// The screen of changes, a file or a folder.
/** @import { Arguments, Card, Diff, Heading, Result, Review, Screen } from "./data.js" */
/** @import { Page } from "./pages.js" */
import { button, fold, h } from "./dom.js";
import { callTool } from "./host.js";
import { Pages } from "./pages.js";
import { diffLines, exact, fileLines, image, prose } from "./text.js";
import { count, placeName } from "./words.js";

const FILES_AT_ONCE = 30;

/** @implements {Screen} */
export class ReviewScreen {
  isActive = false;
  isFinal = true;
  isLong = true;
  #filesShown = FILES_AT_ONCE;
  #args;
  #pathToOpen;

  /** @type {Result | undefined} */
  #result;

  /** Those that are open, by the file's place in the list. @type {Map<number, Pages>} */
  #pages = new Map();

  /** @param {Arguments} args For read. @param {string} [pathToOpen] */
  constructor(args, pathToOpen) {
    this.#args = args;
    this.#pathToOpen = pathToOpen;
  }

  get hasView() {
    return this.#result !== undefined;
  }

  get #review() {
    return /** @type {Review | undefined} */ (this.#result?.data);
  }

  /** @param {boolean} mayWait @returns {ReturnType<Screen["nextCall"]>} */
  nextCall(mayWait) {
    return mayWait ? undefined : { tool: "read", args: this.#args };
  }

  /** @param {Result} result */
  take(result) {
    this.#result = result;
    this.#pages.clear();
    const { diffs = [], content, cursor } = result.data ?? {};
    const first = diffs.length === 1 ? 0 : diffs.findIndex((diff) => diff.path === this.#pathToOpen);
    if (first >= 0) this.#toggle(diffs[first], first);
    this.#filesShown = Math.max(this.#filesShown, first + 1);
    if (content !== undefined) this.#pages.set(0, new Pages({ text: content, next: cursor, note: content ? undefined : "It is empty." }, (next) => this.#fetchText(next)));
  }

  /** @returns {Heading} */
  heading() {
    const review = this.#review;
    const place = placeName(review?.instance ?? String(this.#args.instance), review?.worktree);
    const title = review?.path ?? (this.#args.view === "diff" ? "What the agent changed" : String(this.#args.path || "Changes"));
    if (!review) return { title, state: "Looking…", tone: "calm", facts: [place] };
    if (!review.diffs) return { title, state: review.size === undefined ? "Folder" : count(review.size, "byte"), tone: "calm", facts: [place] };
    const files = review.diffs.length + (review.diffsCut ?? 0);
    return { title, state: count(files, "file"), tone: "calm", facts: [!review.diffsCut && totals(review.diffs), place] };
  }

  /** @param {Card} card */
  body(card) {
    const review = this.#review;
    if (!review) return [];
    if (review.diffs) return this.#changes(card, review, review.diffs);
    return [
      review.guessedEncoding !== undefined && h("p.note", {}, `It is not Unicode. By a guess, it is shown as ${review.guessedEncoding}.`),
      review.kind === "binary" && h("p.note", {}, "Only text and pictures can be shown."),
      h("div.pictures", {}, ...(this.#result?.pictures ?? []).map((picture) => image(picture, review.path ?? ""))),
      this.#pages.get(0)?.view(card, fileLines),
    ];
  }

  /** @param {Card} card @param {Review} review @param {Diff[]} diffs */
  #changes(card, { remarks = [], diffsCut }, diffs) {
    const row = (/** @type {Diff} */ diff, /** @type {number} */ index) => {
      const toggle = () => (this.#toggle(diff, index), card.draw());
      const name = h("span.path", {}, h("code", {}, exact(diff.path)), diff.status !== "modified" && h("small", {}, ` ${diff.status}`));
      return fold(this.#pages.has(index), toggle, [name, totals([diff])], () => this.#pages.get(index)?.view(card, diffLines));
    };
    const showMore = () => ((this.#filesShown += FILES_AT_ONCE), card.draw());
    const nothing = this.#args.view === "diff" ? "OpenCode recorded no changes." : "Nothing has changed.";
    return [
      h("div.notes", {}, ...remarks.map((remark) => h("p.note", {}, prose(remark)))),
      diffs.length > 0 ? h("section.list", {}, ...diffs.slice(0, this.#filesShown).map(row)) : h("p.note", {}, nothing),
      diffs.length > this.#filesShown && button("quiet", "Show more files", showMore),
      diffsCut !== undefined && h("p.note", {}, `${count(diffsCut, "more file")} did not fit on this card. Ask the chat for one folder's changes.`),
    ];
  }

  /** @param {Diff} diff @param {number} index */
  #toggle(diff, index) {
    if (this.#pages.delete(index)) return;

    // In a list of changes, a generated file's diff is given only when it is asked for by name.
    const mayComeByName = this.#args.view === "changes" && !diff.hunks && !diff.more && diff.added + diff.removed > 0;
    const first = mayComeByName ? { text: "", next: "" } : pageOf(diff);
    this.#pages.set(index, new Pages(first, (next) => this.#fetchDiff(diff.path, next)));
  }

  /** @param {string} path @param {string} next @returns {Promise<Page>} */
  async #fetchDiff(path, next) {
    const { data, text } = await callTool("read", { ...this.#args, seen: next, ...(this.#args.view === "changes" && { path }) });
    if (!data?.diffs) return { text: "", next, note: text };
    const diff = data.diffs.find((found) => found.path === path);
    return diff ? pageOf(diff) : { text: "", note: "This file has changed since. Refresh to see it as it is now." };
  }

  /** @param {string} next @returns {Promise<Page>} */
  async #fetchText(next) {
    const { data, text } = await callTool("read", { instance: this.#review?.instance, cursor: next });
    return data?.content === undefined ? { text: "", next, note: text } : { text: data.content, next: data.cursor };
  }
}

/** @param {Diff} diff @returns {Page} */
function pageOf({ hunks, more, whyNoHunks = "binary or empty, or only its mode has changed" }) {
  return { text: hunks, next: more, note: hunks || more ? undefined : `No diff: ${whyNoHunks}.` };
}

/** A secret or binary file's lines are not counted, and zeros would say that it has not changed. @param {Diff[]} diffs */
function totals(diffs) {
  const sum = (/** @type {"added" | "removed"} */ field) => diffs.reduce((total, diff) => total + diff[field], 0);
  return sum("added") + sum("removed") > 0 && h("span.totals", {}, h("span.good", {}, `+${sum("added")}`), " ", h("span.bad", {}, `−${sum("removed")}`));
}
