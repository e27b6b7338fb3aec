// A session's turns before the latest, newest first, fetched one at a time.
/** @import { Card, Turn } from "../data.js" */
import { button, h, linkRow } from "../dom.js";
import { callTool } from "../host.js";
import { stepsView } from "../steps.js";
import { prose } from "../text.js";
import { STATES } from "../turn.js";
import { count, dotted } from "../words.js";

export class EarlierTurns {
  /** @type {Turn[]} */
  #turns = [];
  #isLoading = false;

  /** Set at the start of the session, or by a failure. */
  #note = "";
  #isAtStart = false;

  /** @param {Turn} latest */
  constructor(latest) {
    this.latest = latest;
  }

  /** @param {Card} card */
  view(card) {
    const more = !this.#isAtStart && button("quiet", "Show the turn before", () => this.load(card), this.#isLoading);
    return h("div.stack", {}, h("div.stack", {}, ...this.#turns.map((turn) => earlierTurnView(card, turn))), h("p.note", {}, prose(this.#note)), more);
  }

  /** @param {Card} card */
  async load(card) {
    const { instance, session, steps } = this.#turns.at(-1) ?? this.latest;
    if (this.#isLoading) return;
    this.#isLoading = true;
    const { data, text } = await callTool("read", { instance, session, step: steps[0].id });
    this.#isLoading = false;
    this.#isAtStart = data?.steps?.length === 0;
    if (data?.steps?.length) this.#turns.push(/** @type {Turn} */ (data));
    this.#note = this.#isAtStart ? "The session began here." : "";
    if (!data) this.#note = text;
    card.draw();
  }
}

/** @param {Card} card @param {Turn} turn */
function earlierTurnView(card, turn) {
  const { instance, session, steps, outcome, reason, lastMoved, now } = turn;
  const ended = new Date(lastMoved ?? now).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const files = new Set(steps.flatMap((step) => step.files)).size;
  return h(
    "section.earlier.stack",
    {},
    h("h2", {}, dotted(STATES[outcome][0], ended)),
    stepsView(card, turn),
    reason && h("p.note", {}, prose(reason)),
    files > 0 && linkRow(card, { instance, session, view: "diff", step: steps.at(-1)?.id }, h("small", {}, `${count(files, "file")} changed`)),
  );
}
