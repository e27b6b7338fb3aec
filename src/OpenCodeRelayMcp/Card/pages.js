// A long text that is shown, and fetched, a part at a time.
/** @import { Card } from "./data.js" */
import { button, h } from "./dom.js";
import { linesOf, prose } from "./text.js";

const FIRST_LINES = 60;
const MORE_LINES = 400;

/** @typedef {{ text: string, next?: string, note?: string }} Page */

export class Pages {
  #shown = FIRST_LINES;
  #isLoading = false;
  #page;
  #fetchPage;

  /**
   * @param {Page} first With `next` and no text, it is fetched when it is opened.
   * @param {(next: string) => Promise<Page>} fetchPage
   */
  constructor(first, fetchPage) {
    this.#page = first;
    this.#fetchPage = fetchPage;
  }

  /** @param {Card} card @param {(lines: string[]) => Node} drawLines */
  view(card, drawLines) {
    const { text, next, note } = this.#page;
    const lines = linesOf(text);
    if (!text && !note) this.#load(card);
    const more = () => {
      this.#shown = Math.min(this.#shown, lines.length) + MORE_LINES;
      if (this.#shown > lines.length) this.#load(card);
      card.draw();
    };
    return h(
      "div.pages",
      {},
      lines.length > 0 && drawLines(lines.slice(0, this.#shown)),
      note !== undefined && h("p.note", {}, prose(note)),
      (lines.length > this.#shown || next !== undefined) && button("quiet", this.#isLoading ? "Loading…" : "Show more", more, this.#isLoading),
    );
  }

  /** @param {Card} card */
  async #load(card) {
    const { text, next } = this.#page;
    if (next === undefined || this.#isLoading) return;
    this.#isLoading = true;
    const page = await this.#fetchPage(next);
    this.#page = { ...page, text: text + page.text };
    this.#isLoading = false;
    card.draw();
  }
}
