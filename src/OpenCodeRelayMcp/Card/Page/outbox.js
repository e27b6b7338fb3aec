// One place's unsent message. It outlasts a reload, and only a tap ever sends it.
/** @import { Card, Place, Result } from "../data.js" */
import { sleep } from "../feed.js";
import { Tray } from "../tray.js";
import { addressOf, currentPlace } from "./address.js";
import { findArrival } from "./arrival.js";
import { callAndStream } from "./writing.js";

const FIRST_PAUSE_MS = 1_000;

// A message can be on its way for this long after its call has broken off.
const MAY_ARRIVE_MS = 120_000;

/**
 * @typedef {object} Draft
 * @property {string} [message]
 * @property {string} [worktree]
 * @property {string} [agent]
 * @property {string} [model]
 * @property {string} [if_busy]
 * @property {number} [files] How many were picked. They are too large to be kept through a reload.
 * @property {import("./arrival.js").Sought & { at: number }} [sent] Set from the tap until its fate is known.
 */

/** Kept across screens, since a send goes on when the person leaves. @type {Map<string, Outbox>} */
const outboxes = new Map();

export class Outbox {
  /** @type {Draft} */
  draft = {};
  tray = new Tray(() => this.change({}));

  /** The draft had some before the page was loaded again. */
  hadFiles = false;

  /** Nothing more can be sent meanwhile. @type {"" | "Sending…" | "Checking whether it arrived…"} */
  busyWith = "";

  /** @type {{ look: string, text: string, session?: string } | undefined} */
  notice;

  /** Rises when the draft is emptied. */
  edition = 0;
  #place;

  /** @type {Tray["files"]} */
  #sentFiles = [];

  /** @param {Card} card @param {Place} place */
  static at(card, place) {
    const outbox = outboxes.get(addressOf(place)) ?? new Outbox(card, place);
    outboxes.set(addressOf(place), outbox);
    return outbox;
  }

  /** @param {Card} card @param {Place} place */
  constructor(card, place) {
    this.#place = place;
    try {
      this.draft = JSON.parse(localStorage.getItem(addressOf(place)) ?? "{}");
    } catch {
      // Without storage, a draft lasts as long as the page.
    }
    if (this.draft.sent) this.#settleDoubt(card, "");
    this.hadFiles = !!this.draft.files;
  }

  /** @param {Draft} changes */
  change(changes) {
    Object.assign(this.draft, changes, { files: this.tray.files.length });
    try {
      if (this.draft.message || this.draft.sent) localStorage.setItem(addressOf(this.#place), JSON.stringify(this.draft));
      else localStorage.removeItem(addressOf(this.#place));
    } catch {
      // As above.
    }
  }

  /** @param {Card} card @param {{ since: number, queued: string[] }} known @param {string} [ifBusy] */
  async send(card, { since, queued }, ifBusy) {
    const { message = "", worktree, agent, model } = this.draft;
    if (this.busyWith || !message.trim()) return;
    const attach = this.tray.files.length > 0 ? this.tray.urls : undefined;
    const sent = { message, since, at: Date.now(), alike: attach && queued.filter((text) => text === message).length };
    this.#sentFiles = [...this.tray.files];
    this.change({ sent });
    this.#show(card, "Sending…");
    card.taps.forgetOutcome();

    const delivered = (/** @type {string} */ session) => {
      if (this.draft.sent !== sent) return;
      this.#empty();
      this.#show(card, "");
      const { instance } = this.#place;
      if (addressOf(currentPlace()) === addressOf({ instance })) card.open({ instance, session });
    };
    const result = await callAndStream(card, "send", { session: "new", ...this.#place, message, attach, worktree, agent, model, if_busy: ifBusy }, delivered);
    if (this.draft.sent !== sent) return;
    const { data } = result;
    if (data?.delivered && data.session && data.steps?.length) return delivered(data.session);
    sent.at = Date.now();
    if (data?.delivered !== false) return this.#settleDoubt(card, whyUnsure(result));
    this.change({ sent: undefined });
    this.#show(card, "", { look: "error", text: data.outcome ? `It was not sent: ${data.reason ?? "it was withdrawn"}.` : `It was not sent. ${result.text}` });
  }

  /** @param {Card} card @param {string} why */
  async #settleDoubt(card, why) {
    const { sent } = this.draft;
    this.busyWith = "Checking whether it arrived…";
    this.notice = why ? { look: "warning", text: why } : undefined;
    await sleep(0);
    card.draw();
    let pause = FIRST_PAUSE_MS;
    while (sent && sent === this.draft.sent) {
      const isLast = Date.now() - sent.at > MAY_ARRIVE_MS;
      const mayLook = !document.hidden && card.feed.isLive && currentPlace().session === this.#place.session;
      const session = mayLook ? await findArrival(this.#place, sent) : undefined;
      if (sent !== this.draft.sent) return;
      if (session) {
        if (this.draft.message === sent.message && this.tray.files.every((file) => this.#sentFiles.includes(file))) this.#empty();
        else this.change({ sent: undefined });
        this.#show(card, "", { look: "note", text: "Your message arrived.", session });
      } else if (session === false) {
        if (isLast) this.change({ sent: undefined });
        this.#show(card, "", { look: "warning", text: `Your message has not arrived, and was not sent again. ${why}` });
      }
      await sleep(mayLook ? (pause = Math.min(pause * 2, MAY_ARRIVE_MS / 4)) : FIRST_PAUSE_MS);
    }
  }

  #empty() {
    this.draft = {};
    [this.tray.files, this.hadFiles] = [[], false];
    this.edition++;
    this.change({});
  }

  /** @param {Card} card @param {Outbox["busyWith"]} busyWith @param {Outbox["notice"]} [notice] */
  #show(card, busyWith, notice) {
    this.busyWith = busyWith;
    this.notice = notice;
    card.draw();
  }
}

/** @param {Result} result */
function whyUnsure({ text, data }) {
  if (data?.mayStillStart) return "OpenCode is working on it, and it may still start.";
  return data?.reason ? `The reason: ${data.reason}.` : text;
}
