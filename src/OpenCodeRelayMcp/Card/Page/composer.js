// The box for a message, and the choices that go with it.
/** @import { Card, Detail, Place } from "../data.js" */
/** @import { Draft } from "./outbox.js" */
import { button, fold, h, linkRow } from "../dom.js";
import { prose } from "../text.js";
import { addressOf } from "./address.js";
import { Outbox } from "./outbox.js";

const WAYS_IN = { steer: ["Steer", "Add it to this turn"], queue: ["Queue", "Run it afterwards; OpenCode 2 only"], interrupt: ["Interrupt", "Stop this turn first"] };

/**
 * @param {Card} card
 * @param {Place} place With no session, the message starts a new one.
 * @param {object} known
 * @param {number} known.since When the newest thing in sight was made.
 * @param {() => Partial<Detail> | undefined} known.choices May fetch them, and draws again when they have come.
 * @param {boolean} [known.isBusy]
 * @param {string[]} [known.queued]
 */
export function composerView(card, place, { since, choices, isBusy = false, queued = [] }) {
  const outbox = Outbox.at(card, place);
  const { draft, notice, busyWith, tray } = outbox;
  const ifBusy = draft.if_busy ?? "steer";

  /** @param {keyof Draft} name @returns {(event: Event) => void} */
  const keep = (name) => (event) => (outbox.change({ [name]: /** @type {HTMLInputElement} */ (event.target).value }), card.draw());

  /** @param {"agent" | "model"} name @param {string} label @param {string[]} names */
  const choice = (name, label, names = []) => {
    const all = [...new Set([...names, draft[name] ?? ""])].filter(Boolean);
    const options = all.map((value) => h("option", { value, selected: value === draft[name] }, value));
    return h("label.field", {}, h("small", {}, label), h("select", { oninput: keep(name) }, h("option", { value: "" }, place.session ? "As before" : "The default"), ...options));
  };
  const wayIn = (/** @type {[string, string[]]} */ [value, [label, meaning]]) =>
    h("label.option", {}, h("input", { type: "radio", name: "if_busy", value, checked: value === ifBusy, oninput: keep("if_busy") }), h("span", {}, label, h("small", {}, meaning)));
  const chosen = [draft.agent, draft.model].filter(Boolean).join(", ");
  const more = () => h("div.notes", {}, choice("agent", "Agent", choices()?.agents), choice("model", "Model", choices()?.models));
  const hint = place.session ? "A message for this session" : "What should the agent do?";
  const hasText = !!draft.message?.trim();

  return h(
    "fieldset.composer",
    { "data-key": `${addressOf(place)} ${outbox.edition}`, disabled: busyWith === "Sending…" },
    h("textarea", { "aria-label": "Message", placeholder: hint, rows: 3, dir: "auto", oninput: keep("message") }, draft.message),
    outbox.hadFiles && tray.files.length === 0 && h("p.warning", {}, "The files were not kept when the page was loaded again. Attach them anew."),
    tray.view(card),
    !place.session && worktreeField(draft.worktree, choices()?.worktrees, keep("worktree")),
    isBusy && hasText && h("fieldset", {}, h("legend.note", {}, "The agent is at work."), ...Object.entries(WAYS_IN).map(wayIn)),
    fold(card.isUnfolded("choices"), () => card.toggleFold("choices"), [h("small", {}, chosen || "Agent and model")], more),
    notice && h(`p.${notice.look}`, { role: "alert" }, prose(notice.text)),
    !place.session && notice?.session && linkRow(card, { ...place, session: notice.session }, "Open its session"),
    button("primary", busyWith || "Send", () => outbox.send(card, { since, queued }, isBusy ? ifBusy : undefined), !hasText || !!busyWith || tray.pending > 0 || !card.feed.isLive),
  );
}

/** @param {string | undefined} value @param {Detail["worktrees"] | undefined} existing @param {(event: Event) => void} oninput */
function worktreeField(value, existing = [], oninput) {
  const attributes = { type: "text", value, list: "worktrees", placeholder: "None: work in the checkout", autocapitalize: "off", spellcheck: "false", oninput };
  const names = existing.map(({ name }) => h("option", { value: name }));
  return h("label.field", {}, h("small", {}, "Worktree; a new name makes one"), h("input", attributes), h("datalist", { id: "worktrees" }, ...names));
}
