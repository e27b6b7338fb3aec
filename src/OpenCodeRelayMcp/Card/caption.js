// Sends files from a card, with one line of words. A chat app cannot pass its own attachments to a tool.
/** @import { Card, Place, Turn } from "./data.js" */
import { button, h } from "./dom.js";
import { callTool } from "./host.js";
import { plainId } from "./taps.js";
import { prose } from "./text.js";
import { Tray } from "./tray.js";
import { between, count } from "./words.js";

export class Caption {
  #tray = new Tray();
  #text = "";
  #trouble = "";
  #isSending = false;

  /** A send that gave no clear answer, and a time before it. @type {{ content: string, since: string } | undefined} */
  #doubt;

  get #content() {
    return this.#text + this.#tray.urls;
  }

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
  async #send(card, { instance, session, now }) {
    const [place, message, attach] = [{ instance, session }, this.#text, this.#tray.urls];
    [this.#isSending, this.#trouble] = [true, ""];
    card.draw();
    if (!(await this.#hasArrived(place))) {
      const { isError, isUnanswered, text, data } = await callTool("send", { ...place, message, attach, if_busy: "steer", wait_seconds: 0 });
      const isUnsure = isUnanswered || (isError && data && data.delivered !== false);
      this.#doubt = isUnsure ? { content: this.#content, since: now } : undefined;
      if (isUnsure && !(await this.#hasArrived(place))) this.#trouble = `It has not shown up, and still may. Some gateways refuse a large call. ${data?.reason ?? text}`;
      if (isError && !isUnsure) this.#trouble = `It was not sent. ${data?.reason ?? text}`;
    }

    this.#isSending = false;
    if (this.#trouble) return card.draw();
    [this.#tray, this.#text, this.#doubt] = [new Tray(), "", undefined];
    card.taps.tell(`sent ${count(attach.length, "file")} to instance ${plainId(instance)}, session ${plainId(session)}, with the message ${JSON.stringify(message)}`);
    card.open(place);
  }

  /** @param {Place} place */
  async #hasArrived(place) {
    if (this.#doubt?.content !== this.#content) return false;
    const [message, { since }] = [this.#text, this.#doubt];
    const { steps = [], queued = [] } = (await callTool("read", place)).data ?? {};
    return queued.includes(message) || steps.some((step) => step.text === message && between(since, step.time ?? "") >= 0);
  }
}
