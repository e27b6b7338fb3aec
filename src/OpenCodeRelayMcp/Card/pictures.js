// The pictures that an agent's tools produced. A turn's data only names them, so each step's are fetched once.
/** @import { Card, Picture, Step, Turn } from "./data.js" */
import { h } from "./dom.js";
import { callTool } from "./host.js";
import { image } from "./text.js";
import { count } from "./words.js";

const MOST_STEPS = 3;

export class ToolPictures {
  /** Undefined while they load. @type {Map<string, Picture[] | undefined>} */
  #byStep = new Map();

  /** @param {Card} card @param {Turn} turn */
  view(card, turn) {
    const steps = turn.steps.filter((step) => step.pictures?.length).slice(-MOST_STEPS);
    return h("div.pictures", {}, ...steps.flatMap((step) => this.#ofStep(card, turn, step)));
  }

  /** @param {Card} card @param {Turn} turn @param {Step} step */
  #ofStep(card, { instance, session }, { id, pictures: names = [] }) {
    const key = `${id} ${names.length}`;
    if (!this.#byStep.has(key)) {
      this.#byStep.set(key, undefined);
      callTool("read", { instance, session, step: id, view: "full", message_limit: 1 }).then(({ pictures }) => {
        this.#byStep.set(key, pictures);
        card.draw();
      });
    }

    const pictures = this.#byStep.get(key);
    if (!pictures) return [];
    const missing = names.length - pictures.length;
    const shown = pictures.map((picture, index) => image(picture, missing > 0 ? "from a tool" : names[index]));
    return [...shown, missing > 0 && h("p.note", {}, `${count(missing, "picture")} could not be shown.`)];
  }
}
