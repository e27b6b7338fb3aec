// The screen of every instance.
/** @import { Card, Child, Fleet, Heading, Instance, Request, Result, Screen, Tone, Work } from "./data.js" */
import { button, h, linkRow } from "./dom.js";
import { requestView } from "./request.js";
import { exact, prose } from "./text.js";
import { between, count, dotted, placeName, span } from "./words.js";

const ROWS_AT_FIRST = 5;

// A wait does not end when an idle instance starts work, so it is kept short.
const BOARD_WAIT_SECONDS = 5;
const WHILE_UNREACHABLE_MS = 10_000;

const GROUPS = { attention: "Needs attention", running: "Running", finished: "Just finished", idle: "Idle" };

/** @typedef {{ group: keyof typeof GROUPS, tone: Tone, instance: string, title: string, detail: Node | string, session?: string }} Row */

/** @implements {Screen} */
export class BoardScreen {
  /** @type {string | undefined} */
  topic = "board";
  groups = Object.entries(GROUPS);

  /** @type {Fleet | undefined} */
  #fleet;

  get hasView() {
    return this.#fleet !== undefined;
  }

  get isActive() {
    return this.instances.some((instance) => instance.atWork.length + instance.requests.length > 0);
  }

  get instances() {
    return this.#fleet?.instances ?? [];
  }

  /** @param {boolean} mayWait @returns {ReturnType<Screen["nextCall"]>} */
  nextCall(mayWait) {
    if (!mayWait) return { tool: "instances", args: {} };
    if (this.instances.some((instance) => instance.atWork.length > 0))
      return { tool: "instances", args: { wait_seconds: BOARD_WAIT_SECONDS, cursor: this.#fleet?.cursor } };
    const mayChange = this.instances.some((instance) => instance.state !== "idle");
    return mayChange ? { tool: "instances", args: {}, pause: WHILE_UNREACHABLE_MS } : undefined;
  }

  /** @param {Result} result */
  take({ data }) {
    if (data?.instances) this.#fleet = /** @type {Fleet} */ (data);
  }

  /** @returns {Heading} */
  heading() {
    if (!this.#fleet) return { title: "Agents", state: "Looking…", tone: "calm" };
    const rows = this.instances.flatMap(rowsOf);
    const [attention, running] = ["attention", "running"].map((group) => rows.filter((row) => row.group === group).length);
    const facts = [count(this.instances.length + (this.#fleet.instancesCut ?? 0), "instance")];
    const busy = running > 0 && `${running} running`;
    if (attention > 0) return { title: "Agents", state: dotted(`${attention} need${attention === 1 ? "s" : ""} attention`, busy), tone: "asking" };
    if (busy) return { title: "Agents", state: busy, tone: "busy", facts };
    return rows.length > 0 ? { title: "Agents", state: "All idle", tone: "calm", facts } : { title: "Agents", state: "None connected", tone: "calm" };
  }

  /** @param {Card} card @returns {Child[]} */
  body(card) {
    if (!this.#fleet) return [];
    const { instances, instancesCut, warnings } = this.#fleet;
    const rows = instances.flatMap(rowsOf);
    const outsideTurns = (/** @type {Instance} */ instance) => requestsOutsideTurns(instance).map((request) => requestView(card, request, { instance: instance.name }));
    return [
      h("div.requests", {}, ...(card.feed.hasBeenLive ? instances.flatMap(outsideTurns) : []), card.taps.outcomeView(instances.flatMap(requestsOutsideTurns))),
      ...this.groups.map(([group, name]) => groupView(card, name, rows.filter((row) => row.group === group))),
      rows.length === 0 && h("p.note", {}, "Start opencode-connected on the machine that you want to reach."),
      instancesCut !== undefined && h("p.note", {}, `${count(instancesCut, "more instance")} did not fit on this card.`),
      h("div.notes", {}, ...warnings.slice(0, ROWS_AT_FIRST).map((warning) => h("p.warning", {}, prose(warning)))),
    ];
  }
}

/** @param {Card} card @param {string} name @param {Row[]} rows */
function groupView(card, name, rows) {
  const shown = card.isUnfolded(name) ? rows : rows.slice(0, ROWS_AT_FIRST);
  const rowView = (/** @type {Row} */ { tone, instance, session, title, detail }) => {
    const content = [h(`span.mark.${tone}`), h("span.lines", {}, h("b", {}, prose(title)), h("small", {}, detail))];
    return session ? linkRow(card, { instance, session }, ...content) : h("div.row", {}, ...content);
  };
  const more = shown.length < rows.length && button("quiet", `Show ${rows.length - shown.length} more`, () => card.toggleFold(name));
  return rows.length > 0 && h("section.list", {}, h("h2", {}, name), ...shown.map(rowView), more);
}

/** An MCP server can ask while no turn runs. @param {Instance} instance */
function requestsOutsideTurns({ requests, atWork }) {
  return requests.filter((request) => !atWork.some((work) => work.requestIds.includes(request.id)));
}

/** @param {Instance} instance @returns {Row[]} */
function rowsOf(instance) {
  const { name, state, reason, atWork, failedTurn, lastTurn, latestSession, now } = instance;
  const own = { instance: name, title: name };
  if (atWork.length > 0) return atWork.map((work) => rowOfWork(instance, work));
  if (state !== "idle") return [{ ...own, group: "attention", tone: "bad", detail: prose(dotted(state[0].toUpperCase() + state.slice(1), reason)) }];
  if (failedTurn) return [{ ...own, group: "attention", tone: "bad", session: failedTurn.session, detail: prose(`Failed: ${failedTurn.reason}`) }];
  if (!lastTurn) return [{ ...own, group: "idle", tone: "calm", session: latestSession?.id, detail: prose(latestSession?.title ?? "No session yet") }];
  const wasStopped = lastTurn.outcome === "aborted";
  const detail = dotted(`${wasStopped ? "Stopped " : ""}${span(between(lastTurn.ended, now))} ago`, lastTurn.firstLine);
  return [{ ...own, group: "finished", tone: wasStopped ? "calm" : "good", session: lastTurn.session, detail: prose(detail) }];
}

/** @param {Instance} instance @param {Work} work @returns {Row} */
function rowOfWork({ name, requests }, { session, state, title, worktree, requestIds, retrying }) {
  const own = { instance: name, session, title: placeName(name, worktree) };
  if (state === "waiting") return { ...own, group: "attention", tone: "asking", detail: whatItAsks(requests.find((request) => requestIds.includes(request.id))) };
  if (retrying) return { ...own, group: "attention", tone: "asking", detail: prose(`Retrying: ${retrying}`) };
  return { ...own, group: "running", tone: "busy", detail: prose(dotted(state === "idle" && "A background job", title) || "At work") };
}

/** @param {Request} [request] */
function whatItAsks(request) {
  if (request?.kind !== "permission") return prose(`Asks: ${(request?.message ?? request?.questions[0]?.text ?? "").slice(0, 200)}`);
  return h("span", {}, request.change ? "Asks to edit " : "Asks to allow ", h("code", {}, exact((request.subject || request.targets.join(" ")).slice(0, 200))));
}
