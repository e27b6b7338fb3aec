// Sends files from a card, with one line of words. A chat app cannot pass its own attachments to a tool.
/** @import { Card, Place, Turn } from "./data.js" */
import { button, h } from "./dom.js";
import { callTool } from "./host.js";
import { plainId } from "./taps.js";
import { prose } from "./text.js";
import { Tray } from "./tray.js";
import { between, count } from "./words.js";

/**
 * A send that gave no clear answer.
 * @typedef {object} Doubt
 * @property {string} content Its words and files.
 * @property {string} message
 * @property {string} since A time before it.
 * @property {number} alike How many with the same words were queued before it.
 */

export class Caption {
  #tray = new Tray();
  #text = "";
  #trouble = "";
  #isSending = false;

  /** @type {Doubt | undefined} */
  #doubt;

  /** @param {Card} card @param {Turn} turn */
  view(card, turn) {
    const { files, pending } = this.#tray;
    const oninput = (/** @type {Event} */ event) => ((this.#text = /** @type {HTMLInputElement} */ (event.target).value), card.draw());
    return h(
      "fieldset.notes",
      { disabled: this.#isSending },
      this.#tray.view(card),
      files.length > 0 && h("input", { type: "text", "aria-label": "Caption", placeholder: "What should the agent do?", value: this.#text, oninput }),
      this.#trouble && h("p.warning", { role: "alert" }, prose(this.#trouble)),
      files.length > 0 && button("primary", this.#isSending ? "Sending…" : "Send", () => this.#send(card, turn), !this.#text.trim() || pending > 0),
    );
  }

  /** @param {Card} card @param {Turn} turn */
  async #send(card, { instance, session, now, queued }) {
    const [place, message, attach] = [{ instance, session }, this.#text, this.#tray.urls];
    const content = message + attach;
    [this.#isSending, this.#trouble] = [true, ""];
    card.draw();
    const hasArrived = this.#doubt?.content === content && (await arrival(place, this.#doubt));
    if (hasArrived === undefined) this.#trouble = "It may have arrived, and the session cannot be read now. Try again later.";
    if (hasArrived === false) {
      const { text, data } = await callTool("send", { ...place, message, attach, if_busy: "steer", wait_seconds: 0 });
      const why = data?.reason ?? text;
      if (data?.delivered === false) this.#trouble = `It was not sent. ${why}`;
      else if (!data?.delivered || data.mayStillStart || data.outcome === "failed") {
        this.#doubt = { content, message, since: now, alike: queued.filter((other) => other === message).length };
        if (!(await arrival(place, this.#doubt))) this.#trouble = `It has not shown up, and still may. ${why}`;
      }
    }

    this.#isSending = false;
    if (this.#trouble) return card.draw();
    [this.#tray, this.#text, this.#doubt] = [new Tray(), "", undefined];
    card.taps.tell(`sent ${count(attach.length, "file")} to instance ${plainId(instance)}, session ${plainId(session)}, with the message ${JSON.stringify(message)}`);
    card.open(place);
  }
}

/** Undefined if that cannot be told now. @param {Place} place @param {Doubt} doubt */
async function arrival(place, { message, since, alike }) {
  const { steps, queued = [] } = (await callTool("read", place)).data ?? {};
  const newer = steps?.filter((step) => between(since, step.time ?? "") >= 0).map((step) => step.text);
  return newer && [...newer, ...queued].filter((text) => text === message).length > alike;
}
