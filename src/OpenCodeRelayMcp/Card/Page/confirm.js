// Commands that destroy something, each behind a question.
/** @import { Arguments, Card } from "../data.js" */
import { button, h } from "../dom.js";
import { prose } from "../text.js";

/** @param {Card} card @param {string} instance @param {string} session @param {string} turnId */
export const undoButton = (card, instance, session, turnId) =>
  confirmed(card, `undo ${turnId}`, "Undo this turn", "Take back this turn, and its changes to files?", "Yes, undo", { instance, session, command: "undo", step: turnId });

/** @param {Card} card @param {string} instance @param {string} worktree */
export function removeWorktreeButton(card, instance, worktree) {
  const question = `Remove the worktree ${worktree}, with any files in it that git ignores? Its commits stay on a branch.`;
  return confirmed(card, `remove ${worktree}`, "Remove worktree", question, "Yes, remove", { instance, worktree, command: "remove-worktree" });
}

/** What comes of it is said at the top. @param {Card} card @param {string} key @param {Arguments} args */
export const runCommand = (card, key, args) => card.taps.act({ key, args }).then(() => scrollTo(0, 0));

/** @param {Card} card @param {string} key @param {string} label @param {string} question @param {string} yes @param {Arguments} args */
function confirmed(card, key, label, question, yes, args) {
  const { taps } = card;
  const toggle = () => card.toggleFold(key);
  if (!card.isUnfolded(key)) return button("quiet", taps.progressOf(key) ?? label, toggle, !taps.isEnabled || taps.progressOf(key) !== undefined);
  const act = () => (runCommand(card, key, args), card.toggleFold(key));
  const buttons = h("div.buttons", {}, button("plain.danger", yes, act, !taps.isEnabled), button("plain", "Cancel", toggle));
  return h("div.request", { "data-key": key, role: "group", "aria-label": label }, h("p", {}, prose(question)), buttons);
}
