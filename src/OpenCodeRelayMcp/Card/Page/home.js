// The board on the page, with every machine's projects under it.
/** @import { Card, Child, Heading, Instance, Screen } from "../data.js" */
import { BoardScreen } from "../board.js";
import { button, h, linkRow } from "../dom.js";
import { prose } from "../text.js";

const PROJECTS_AT_FIRST = 8;
const WHILE_IDLE_MS = 5_000;

export class HomeScreen extends BoardScreen {
  /** Two tabs may both follow it. @type {string | undefined} */
  topic = undefined;
  #sought = "";

  constructor() {
    super();

    // The projects take the place of the idle instances.
    this.groups = this.groups.filter(([group]) => group !== "idle");
  }

  /** Work can begin at the desk, or from a chat. @param {boolean} mayWait @returns {ReturnType<Screen["nextCall"]>} */
  nextCall(mayWait) {
    return super.nextCall(mayWait) ?? { tool: "instances", args: {}, pause: WHILE_IDLE_MS };
  }

  /** @returns {Heading} */
  heading() {
    const signOut = h("button.plain", { onclick: () => localStorage.clear() }, "Sign out");
    return { ...super.heading(), action: h("form.action", { method: "post", action: "/sign-out" }, signOut) };
  }

  /** @param {Card} card @returns {Child[]} */
  body(card) {
    const launchers = this.instances.filter((instance) => !instance.launcher);
    const machines = launchers.filter(({ projects }) => projects.length > 0);
    const folders = launchers.filter((launcher) => !machines.includes(launcher)).map(({ name }) => name);
    const oninput = (/** @type {Event} */ { target }) => ((this.#sought = /** @type {HTMLInputElement} */ (target).value), card.draw());
    const isLong = folders.length + machines.flatMap(({ projects }) => projects).length > PROJECTS_AT_FIRST;
    return [
      h("div.stack", {}, ...super.body(card)),
      isLong && h("input", { type: "text", placeholder: "Find a project", "aria-label": "Find a project", autocapitalize: "off", oninput }),
      h("div.stack", {}, ...machines.map(({ name, projects }) => this.#list(card, `Projects on ${name}`, projects))),
      this.#list(card, machines.length > 0 ? "Other projects" : "Projects", folders),
    ];
  }

  /** @param {Card} card @param {string} title @param {Instance["projects"]} names */
  #list(card, title, names) {
    const found = names.filter((name) => name.toLowerCase().includes(this.#sought.trim().toLowerCase())).sort((one, other) => one.localeCompare(other));
    const shown = card.isUnfolded(title) ? found : found.slice(0, PROJECTS_AT_FIRST);
    const rows = shown.map((instance) => linkRow(card, { instance }, h("span", {}, prose(instance))));
    const more = shown.length < found.length && button("quiet", `Show ${found.length - shown.length} more`, () => card.toggleFold(title));
    return found.length > 0 && h("section.list", {}, h("h2", {}, prose(title)), ...rows, more);
  }
}
