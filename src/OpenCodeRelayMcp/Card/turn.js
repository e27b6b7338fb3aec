// The screen of one turn.
/** @import { Card, Child, Heading, Result, Screen, Tone, Turn } from "./data.js" */
import { button, h, linkRow } from "./dom.js";
import { WAIT_SECONDS } from "./feed.js";
import { ToolPictures } from "./pictures.js";
import { requestView } from "./request.js";
import { costOf, stepsView } from "./steps.js";
import { plainId } from "./taps.js";
import { exact, prose } from "./text.js";
import { isAtWork, isOver, TurnTracker } from "./tracker.js";
import { between, count, placeName, span } from "./words.js";

const MOST_FILES = 4;

/** @type {Record<Turn["outcome"], [string, Tone]>} */
export const STATES = {
  finished: ["Finished", "good"],
  waiting: ["Needs you", "asking"],
  "still running": ["Running", "busy"],
  failed: ["Failed", "bad"],
  aborted: ["Stopped", "calm"],
  "link lost": ["Link lost", "bad"],
};

/** @implements {Screen} */
export class TurnScreen {
  #pictures = new ToolPictures();

  /** @param {ConstructorParameters<typeof TurnTracker>[0]} start */
  constructor(start) {
    this.tracker = new TurnTracker(start);
  }

  get hasView() {
    return this.tracker.turn !== undefined;
  }

  get isActive() {
    const { turn, isPast } = this.tracker;
    return turn !== undefined && !isPast && isAtWork(turn);
  }

  /** @returns {boolean} */
  get isFinal() {
    const { turn, isPast } = this.tracker;
    return isPast || (turn !== undefined && !isAtWork(turn));
  }

  get isSearching() {
    return this.tracker.isSearching;
  }

  /** @returns {string | undefined} */
  get topic() {
    return this.tracker.session && `${this.tracker.instance} ${this.tracker.session}`;
  }

  /** @param {boolean} mayWait @returns {ReturnType<Screen["nextCall"]>} */
  nextCall(mayWait) {
    if (mayWait && !this.isSearching && (this.isFinal || !this.hasView)) return undefined;
    return { tool: "read", args: { ...this.tracker.question, wait_seconds: mayWait ? WAIT_SECONDS : 0 } };
  }

  /** @param {Result} result */
  take({ data }) {
    if (data?.steps) this.tracker.take(/** @type {Turn} */ (data));
  }

  /** @param {Card} card @returns {Heading} */
  heading(card) {
    const { turn, instance, isSearching, title } = this.tracker;
    const place = placeName(instance, turn?.worktree);
    const [state, tone] = this.#state(card);
    const named = title || turn?.steps[0]?.text?.slice(0, 100);
    const facts = [!isSearching && this.#elapsed(card), !!named && place];
    return { title: named || place, state, tone, facts, action: this.#stopButton(card) };
  }

  /** @param {Card} card @param {Child} [afterSteps] @returns {Child[]} */
  body(card, afterSteps) {
    const { turn, isPast } = this.tracker;
    const onward = isPast && button("quiet", "Show the latest turn", () => card.open(this.tracker.place));
    if (!turn || turn.steps.length === 0) return [this.#requests(card), h("p.note", {}, "There is nothing to show yet.")];
    if (isPast && !isOver(turn)) return [h("p.note", {}, "This turn is over, and the session has gone on."), onward];
    return [
      this.#requests(card),
      stepsView(card, turn),
      afterSteps,
      h("div.notes", {}, ...notesOn(turn, isPast)),
      this.#pictures.view(card, turn),
      this.#files(card, turn),
      onward,
      h("p.note", {}, costOf(turn.steps)),
    ];
  }

  /** @param {Card} card @returns {[string, Tone]} */
  #state({ feed }) {
    const { turn, isPast, isSearching, hasGivenUp } = this.tracker;
    if (hasGivenUp) return ["Not seen to start", "bad"];
    if (isSearching) return ["Starting…", "busy"];
    if (!turn) return [feed.isLive ? "No session yet" : "Looking…", "calm"];
    if (isPast) return isOver(turn) ? STATES[turn.outcome] : ["Over", "calm"];
    if (!feed.isLive && !this.#hasBeenLive && isAtWork(turn)) return ["Looking…", "calm"];
    if (turn.requests.length > 0) return STATES.waiting;
    if (turn.retrying) return ["Retrying", "asking"];
    return turn.steps.length === 0 && isOver(turn) ? ["No messages yet", "calm"] : STATES[turn.outcome];
  }

  /** What the model's call saw may be long over, so nothing is offered on that alone. */
  get #hasBeenLive() {
    return this.tracker.turn?.seen !== undefined && !this.tracker.isPast;
  }

  /** @param {Card} card */
  #elapsed({ feed }) {
    const { turn } = this.tracker;
    const began = turn?.steps[0]?.time;
    if (!began) return undefined;
    if (isOver(turn)) return span(between(began, turn.lastMoved ?? began));
    return this.#hasBeenLive && span(between(began, turn.now) + (feed.isLive ? Date.now() - feed.viewedAt : 0));
  }

  /** @param {Card} card */
  #stopButton({ taps }) {
    const { turn, instance } = this.tracker;
    if (!turn || !this.#hasBeenLive || turn.state === "idle" || turn.steps.length === 0) return undefined;
    const { session, steps } = turn;
    const told = `stopped the turn on instance ${plainId(instance)}, session ${plainId(session)}`;
    const stop = () => taps.act({ key: steps[0].id, args: { instance, session, abort: true, step: steps.at(-1)?.id }, done: "Stopped.", told });
    const isSpent = taps.progressOf(steps[0].id) !== undefined;
    return h("div.action", { "data-key": steps[0].id }, button("plain.danger", "Stop", stop, isSpent || !taps.isEnabled));
  }

  /** @param {Card} card */
  #requests(card) {
    const { turn, instance } = this.tracker;
    const requests = (this.#hasBeenLive && turn?.requests) || [];
    const views = requests.map((request) => requestView(card, request, { instance, ...turn }));
    return h("div.requests", {}, ...views, card.taps.outcomeView(requests));
  }

  /** @param {Card} card @param {Turn} turn */
  #files(card, { instance, session, steps }) {
    const files = [...new Set(steps.flatMap((step) => step.files))];
    const ofTurn = { instance, session, step: steps.at(-1)?.id, view: "diff" };
    const row = (/** @type {string} */ path) => linkRow(card, { ...ofTurn, file: path }, h("code.path", {}, exact(path)));
    const others = files.length - MOST_FILES;
    return (
      steps.some((step) => step.tools?.length) &&
      h(
        "section.list",
        {},
        files.length > 0 && h("h2", {}, `${count(files.length, "file")} changed`),
        ...files.slice(0, MOST_FILES).map(row),
        others > 0 && linkRow(card, ofTurn, h("small", {}, `and ${others} more`)),
        linkRow(card, { instance, session, view: "changes" }, h("small", {}, "All uncommitted changes")),
      )
    );
  }
}

/** @param {Turn} turn @param {boolean} isPast */
function notesOn({ outcome, reason, retrying, queued, jobs, state }, isPast) {
  const ending = reason !== undefined && h(outcome === "failed" ? "p.error" : "p.note", {}, prose(reason[0].toUpperCase() + reason.slice(1)));
  if (isPast) return [ending];
  return [
    ending,
    retrying !== undefined && h("p.warning", {}, "The provider failed, and is tried again: ", prose(retrying)),
    outcome === "finished" && state === "busy" && h("p.note", {}, "A subagent is still at work."),
    ...jobs.map((job) => h("p.note", {}, "In the background: ", h("code", {}, exact(job.slice(0, 200))))),
    ...queued.map((text) => h("p.note", {}, "Queued: ", prose(text.slice(0, 200)))),
  ];
}
