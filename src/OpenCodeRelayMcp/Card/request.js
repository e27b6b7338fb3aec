// What an agent is waiting for, with the buttons that answer it.
/** @import { Arguments, Card, Child, Request, Worktree } from "./data.js" */
import { button, fold, h } from "./dom.js";
import { answersIn, questionFields } from "./questions.js";
import { plainId } from "./taps.js";
import { diffLines, exact, linesOf, prose } from "./text.js";
import { dotted, leftOut, placeName } from "./words.js";

/** @type {Record<string, string>} */
const ASKS_TO = {
  bash: "Run this command?",
  shell: "Run this command?",
  edit: "Make this change?",
  read: "Read this file?",
  webfetch: "Fetch this address?",
  external_directory: "Work outside the project?",
};

/** @typedef {(args: Arguments, done: string, told: string) => unknown} Answer */

/** @param {Card} card @param {Request} request @param {{ instance: string, session?: string, worktree?: Worktree }} shown */
export function requestView(card, request, { instance, session = request.session, worktree }) {
  const { id, kind, isPartial } = request;
  const named = `${kind} request ${plainId(id)} on instance ${plainId(instance)}, session ${plainId(session)}`;

  /** @type {Answer} */
  const answer = (args, done, told) => card.taps.act({ key: id, args: { instance, request: id, ...args }, done, told: `${told} ${named}` });
  const progress = card.taps.progressOf(id);
  const [title, content, buttons] = kind === "permission" ? permission(card, request, answer) : form(request, answer);
  return h(
    "fieldset.request",
    { "data-key": id, disabled: !card.taps.isEnabled || progress !== undefined },
    h("legend", {}, title),
    h("p.note.where", {}, prose(dotted(placeName(instance, worktree), request.session !== session && "from a subagent"))),
    ...content,
    isPartial && h("p.warning", {}, "This is too long to show whole, so it can only be turned down here."),
    card.taps.trouble?.key === id && h("p.error", { role: "alert" }, prose(card.taps.trouble.text)),
    progress ? h("p.progress", { role: "status" }, progress) : h("div.buttons", {}, ...buttons),
  );
}

/** @param {Card} card @param {Request} request @param {Answer} answer @returns {[string, Child[], Child[]]} */
function permission(card, request, answer) {
  const { id, action = "", subject = "", targets, always, change, changeCut, input, inputCut, isPartial, proof } = request;

  // The targets may be only pieces of a command, so the call's own words come first.
  const asked = [subject, ...targets.filter((target) => !subject.includes(target))].filter(Boolean);
  const isKnown = Object.hasOwn(ASKS_TO, action);
  const content = [
    !isKnown && h("p.note", {}, "Permission: ", h("code", {}, exact(action))),
    h("div.notes", {}, ...asked.map((text) => h("pre", {}, exact(text)))),
    change !== undefined && diffLines(withoutLoneHeader(linesOf(change))),
    changeCut !== undefined && h("p.warning", {}, `This is only the start of the change. ${leftOut(changeCut)}`),
    input !== undefined &&
      fold(card.isUnfolded(id) === isKnown, () => card.toggleFold(id), ["All its arguments"], () => h("pre", {}, exact(input), !!inputCut && `\n${leftOut(inputCut)}`)),
    always.length > 0 && h("p.note", {}, "“Always allow” covers all that matches ", ...always.flatMap((pattern) => [h("code", {}, exact(pattern)), " "])),
  ];
  const buttons = [
    !isPartial && button("primary.wide", "Allow once", () => answer({ approve: "once", proof }, "Allowed once.", "allowed, this once,")),
    !isPartial && button("plain", "Always allow", () => answer({ approve: "always", proof }, "Allowed from now on.", "allowed, for always,")),
    button("plain.danger", "Reject", () => answer({ approve: "reject" }, "Rejected.", "rejected")),
  ];
  return [isKnown ? ASKS_TO[action] : "Allow this?", content, buttons];
}

/** @param {Request} request @param {Answer} answer @returns {[string, Child[], Child[]]} */
function form(request, answer) {
  const send = (/** @type {Event} */ { target }) => {
    const answers = answersIn(/** @type {Element} */ (target).closest(".request"), request.questions);
    if (answers) answer({ answers }, "Answered.", "answered");
  };
  const content = [
    request.server !== undefined && h("p.note", {}, "From the MCP server ", h("code", {}, exact(request.server))),
    request.message !== undefined && h("p.prose", {}, prose(request.message)),
    ...request.questions.map((question, index) => questionFields(question, `${request.id}-${index}`)),
  ];
  const buttons = [
    !request.isPartial && button("primary", "Send answer", send),
    button("plain", "Dismiss", () => answer({ approve: "reject" }, "Dismissed.", "dismissed")),
  ];
  return [request.server === undefined ? "The agent asks" : "A tool asks", content, buttons];
}

/** The file is named above, so its header is needed only between several. @param {string[]} lines */
function withoutLoneHeader(lines) {
  return lines[0]?.startsWith("--- ") && lines.findLastIndex((line) => line.startsWith("+++ ")) === 1 ? lines.slice(2) : lines;
}
