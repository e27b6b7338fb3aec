// A session on the page: the card's turn, and around it what a chat would otherwise do.
/** @import { Card, Child, Detail, Turn } from "../data.js" */
import { button, h, linkRow } from "../dom.js";
import { callTool } from "../host.js";
import { TurnScreen } from "../turn.js";
import { composerView } from "./composer.js";
import { removeWorktreeButton, runCommand, undoButton } from "./confirm.js";
import { EarlierTurns } from "./earlier.js";
import { writingView } from "./writing.js";

export class SessionScreen extends TurnScreen {
  /** @type {EarlierTurns | undefined} */
  #earlier;

  /** @type {Partial<Detail> | undefined} */
  #choices;

  /** @param {string} instance @param {string} session */
  constructor(instance, session) {
    super({ instance, session, movesOn: true });
  }

  /** Two tabs may both follow it. */
  get topic() {
    return undefined;
  }

  /** A turn can begin at the desk, or from a chat. */
  get isFinal() {
    return false;
  }

  /** @param {Card} card @returns {Child[]} */
  body(card) {
    const { turn, place } = this.tracker;
    const since = Date.parse(turn?.steps.at(-1)?.time ?? "") || 0;
    return [
      h("div.stack", {}, ...super.body(card, turn && writingView(card, turn))),
      composerView(card, place, { since, queued: turn?.queued, isBusy: turn !== undefined && turn.state !== "idle", choices: () => this.#fetchChoices(card) }),
      h("div.commands", {}, ...(turn?.state === "idle" ? commandsOn(card, turn) : [])),
      h("section.list", {}, linkRow(card, { instance: place.instance }, h("small", {}, "A new session, or another"))),
      turn && turn.steps.length > 0 && this.#earlierThan(card, turn).view(card),
    ];
  }

  /** @param {Card} card @param {Turn} turn */
  #earlierThan(card, turn) {
    const known = this.#earlier;
    if (known?.latest.steps[0].id === turn.steps[0].id) return known;

    // The turn that was being read stays in sight. It is fetched anew, since others may have come between.
    this.#earlier = new EarlierTurns(turn);
    if (known) this.#earlier.load(card);
    return this.#earlier;
  }

  /** @param {Card} card */
  #fetchChoices(card) {
    if (this.#choices) return this.#choices;
    this.#choices = {};
    callTool("instances", { instance: this.tracker.instance }).then(({ data }) => {
      this.#choices = data?.agents && data.notLoaded?.length === 0 ? data : undefined;
      if (this.#choices) card.draw();
    });
    return this.#choices;
  }
}

/** @param {Card} card @param {Turn} turn */
function commandsOn(card, { instance, session, steps, hasUndone, worktree }) {
  const redo = () => runCommand(card, "redo", { instance, session, command: "redo" });
  return [
    steps.length > 0 && undoButton(card, instance, session, steps[0].id),
    hasUndone && button("quiet", "Redo", redo, !card.taps.isEnabled),
    worktree && removeWorktreeButton(card, instance, worktree.name),
  ];
}
