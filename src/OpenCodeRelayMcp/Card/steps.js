// What an agent has said and done in a turn.
/** @import { Card, Child, Markdown, Step, ToolCall, Turn } from "./data.js" */
import { button, h } from "./dom.js";
import { exact, markdown, prose } from "./text.js";
import { count, dotted, leftOut } from "./words.js";

const FIRST_SHOWN = 5;

// A reply that takes more than about this many characters of JSON starts folded, since a host gives a card little height.
const LONG_REPLY = 1_800;

/** @param {Card} card @param {Turn} turn */
export function stepsView(card, { steps: [start, ...steps], requests }) {
  const entries = steps.flatMap((step) => entriesOf(card, step, requests.length > 0));
  const key = `earlier ${start.id}`;
  const hidden = card.isUnfolded(key) || entries.length <= FIRST_SHOWN + 1 ? 0 : entries.length - FIRST_SHOWN;
  return h(
    "section.steps",
    {},
    start.role === "user" && prompt(start),
    hidden > 0 && button("quiet", `Show ${count(hidden, "earlier step")}`, () => card.toggleFold(key)),
    h("div.entries", {}, ...entries.slice(hidden).map((entry) => entry())),
  );
}

/** @param {Step[]} steps */
export function costOf(steps) {
  const total = (/** @type {keyof Step["usage"]} */ field) => steps.reduce((sum, step) => sum + step.usage[field], 0);
  const [tokens, cost] = [total("inputTokens") + total("outputTokens"), total("cost")];
  return dotted(tokens > 0 && count(tokens, "token"), cost > 0 && `$${cost.toFixed(cost < 0.1 ? 4 : 2)}`);
}

/** Only those that are shown get built. @param {Card} card @param {Step} step @param {boolean} isWaiting @returns {(() => Child)[]} */
function entriesOf(card, step, isWaiting) {
  if (step.role === "user") return [() => prompt(step)];
  if (step.role === "folded") return [() => h("p.note", {}, `${count(step.count ?? 0, "step")} did not fit on this card.`)];
  const calls = (step.tools ?? []).map((call) => () => toolLine(isWaiting && call.status === "running" ? { ...call, status: "not done yet" } : call));
  const words = step.markdown ?? [];
  return words.length > 0 ? [() => reply(card, step, words), ...calls] : calls;
}

/** @param {Step} step */
function prompt({ text = "", attached = [] }) {
  return h("div.prompt", {}, h("p", { dir: "auto" }, prose(text.slice(0, 600))), h("p", {}, attached.length > 0 && exact(`Attached: ${attached.join(", ")}`)));
}

/** @param {Card} card @param {Step} step @param {Markdown[]} words */
function reply(card, { id, textCut }, words) {
  const isFolded = !card.isUnfolded(id) && JSON.stringify(words).length > LONG_REPLY;
  return h(
    "div",
    {},
    h(isFolded ? "div.folded" : "div", {}, markdown(words)),
    isFolded && button("quiet", "Show all of it", () => card.toggleFold(id)),
    !isFolded && textCut !== undefined && h("p.note", {}, `${leftOut(textCut)} The chat can read them.`),
  );
}

/** @param {ToolCall} call */
function toolLine({ name, status, subject, subjectCut }) {
  const look = { done: "good", running: "busy", "not done yet": "asking" }[status] ?? "bad";
  return h(
    "div.tool",
    {},
    h(`span.mark.${look}`),
    h("p", {}, h("b", {}, exact(name)), status !== "done" && ` (${status})`, " ", h("code", {}, exact(subject), !!subjectCut && "…")),
  );
}
