// An agent's words, as elements.
/** @import { Markdown, Picture } from "./data.js" */
import { h } from "./dom.js";

// Control and format characters, whatever has no glyph, and every space but the plain one.
const UNSEEN = /((?![\n\t ])[\p{Cc}\p{Cf}\p{Z}\p{Default_Ignorable_Code_Point}\u2800])/u;

// In prose, only what would drive a terminal or turn text around. Emoji and many scripts need the others.
const MISLEADING = /((?![\n\t\r])[\p{Cc}\u202a-\u202e\u2066-\u2069])/u;

const PLAIN_TAGS = ["p", "em", "strong", "del", "small", "blockquote", "ul", "li", "hr", "tr", "th", "td"];

/** A command, a path or code, with every character in sight. @param {string} text */
export const exact = (text) => spelledOut(text, UNSEEN);

/** @param {string} text */
export const prose = (text) => spelledOut(text, MISLEADING);

/** @param {Markdown[]} tree */
export const markdown = (tree) => h("div.prose", { dir: "auto" }, ...tree.map(toNode));

/** @param {string[]} lines Of a unified diff. */
export const diffLines = (lines) => h("div.code", {}, ...lines.map((line, index) => codeLine(line, kindOfLine(lines, index))));

/** @param {string[]} lines */
export const fileLines = (lines) => h("div.code", {}, ...lines.map((line) => codeLine(line, "same")));

/** @param {string} text */
export const linesOf = (text) => (text ? text.replace(/\n$/, "").split("\n") : []);

/** @param {Picture} picture @param {string} name */
export const image = ({ mimeType, data }, name) => h("img", { src: `data:${mimeType};base64,${data}`, alt: `Picture: ${name}` });

/** @param {string} text @param {RegExp} hidden */
function spelledOut(text, hidden) {
  const code = (/** @type {string} */ letter) => `U+${letter.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
  const pieces = text.split(hidden).map((piece, index) => (index % 2 ? h("mark", {}, code(piece)) : piece));
  const fragment = new DocumentFragment();
  for (const piece of pieces) fragment.append(piece);
  return fragment;
}

/** @param {Markdown} node @returns {Node} */
function toNode(node) {
  if (typeof node === "string") return prose(node);
  const { tag, children, start } = node;
  if (tag === "pre" || tag === "code") return h(tag, {}, exact(children.join("")));
  const content = new DocumentFragment();
  for (const child of children) content.append(toNode(child));
  if (tag === "table") return h("div.table", { tabindex: 0 }, h("table", {}, content));
  if (tag === "ol") return h("ol", { start }, content);
  if (tag === "heading") return h("p.heading", {}, content);
  return h(PLAIN_TAGS.includes(tag) ? tag : "span", {}, content);
}

/** @param {string} line @param {string} kind */
function codeLine(line, kind) {
  return h(`div.${kind}`, {}, exact(line.replace(/\r$/, "")));
}

/** @param {string[]} lines @param {number} index */
function kindOfLine(lines, index) {
  const namesFile = (/** @type {number} */ at) => lines[at]?.startsWith("--- ") && lines[at + 1]?.startsWith("+++ ") && lines[at + 2]?.startsWith("@@");
  if (namesFile(index) || namesFile(index - 1)) return "hunk";
  return { "+": "added", "-": "removed", "@": "hunk" }[lines[index][0]] ?? "same";
}
