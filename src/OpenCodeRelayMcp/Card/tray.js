// The files that wait to go with a message: picked, or pasted anywhere on the card.
/** @import { Card } from "./data.js" */
import { button, h, iconButton } from "./dom.js";
import { shrink } from "./shrink.js";
import { exact, prose } from "./text.js";

const MOST_PICKED = 5;

// 10 MB in Base64, and some room for names. The server has the exact limit.
const LONGEST_URLS = 13_400_000;

const picker = () => /** @type {HTMLInputElement | null} */ (document.querySelector("[type=file]:enabled"));

addEventListener("paste", (event) => {
  const [input, pasted] = [picker(), event.clipboardData];

  // An office program offers a picture of the text that was copied, too.
  if (!input || !pasted?.files.length || (pasted.getData("text/html") && pasted.getData("text/plain"))) return;
  event.preventDefault();
  input.files = pasted.files;
  input.dispatchEvent(new Event("input"));
});

export class Tray {
  /** @type {import("./shrink.js").Picked[]} */
  files = [];

  /** How many picks are still being prepared. Nothing is sent meanwhile. */
  pending = 0;
  #refusals = "";

  constructor(onPick = () => {}) {
    this.onPick = onPick;
  }

  get urls() {
    return this.files.map(({ url }) => url);
  }

  /** @param {Card} card */
  view(card) {
    const remove = (/** @type {number} */ index) => (this.files.splice(index, 1), card.draw());
    const rows = this.files.map(({ name, thumbnail }, index) =>
      h("div.row", {}, thumbnail && h("img", { src: thumbnail, alt: "" }), h("code.path", {}, exact(name)), iconButton("remove", `Remove ${name}`, () => remove(index))),
    );
    return h(
      "div.tray",
      {},
      h("input", { type: "file", multiple: true, hidden: true, oninput: (event) => this.#add(card, /** @type {HTMLInputElement} */ (event.target)) }),
      h("div", {}, ...rows),
      this.#refusals && h("p.error", { role: "alert" }, prose(this.#refusals)),
      button("quiet", this.pending ? "Preparing…" : "Attach a picture or file", () => picker()?.click()),
    );
  }

  /** @param {Card} card @param {HTMLInputElement} input */
  async #add(card, input) {
    const picked = [...(input.files ?? [])];
    input.value = this.#refusals = "";
    this.pending++;
    card.draw();
    for (const file of picked) {
      try {
        const ready = await shrink(file);
        if (this.files.length >= MOST_PICKED || this.urls.join().length + ready.url.length > LONGEST_URLS) throw new Error("would make more than 5 files or 10 MB");
        this.files.push(ready);
      } catch (error) {
        this.#refusals += `${file.name} ${/** @type {Error} */ (error).message}, and was left out. `;
      }
    }
    this.pending--;
    this.onPick();
    card.draw();
  }
}
