// Elements are made here and nowhere else, and a string only ever becomes a text node.
/** @import { Card, Child, Place } from "./data.js" */

/**
 * A child that is false or undefined keeps its place, so that its neighbours keep theirs when it appears.
 * @param {string} selector A tag and any classes, as in "p.note".
 * @param {Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>} attributes
 * @param {Child[]} children
 */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length > 0) element.className = classes.join(" ");
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Reflect.set(element, name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  for (const child of children) element.append(child || "");
  return element;
}

/** @param {string} look @param {string} label @param {(event: Event) => unknown} onclick */
export const button = (look, label, onclick, disabled = false) => h(`button.${look}`, { type: "button", onclick, disabled }, label);

/** @param {string} icon @param {string} label @param {(event: Event) => unknown} onclick */
export const iconButton = (icon, label, onclick) => h(`button.icon.${icon}`, { type: "button", "aria-label": label, title: label, onclick });

/** It is no button, since it holds an agent's words. @param {Card} card @param {Place} place @param {Child[]} children */
export const linkRow = (card, place, ...children) => h("a.row", card.linkTo(place), ...children);

/** @param {boolean} isOpen @param {() => void} toggle @param {Child[]} summary @param {() => Child} content */
export const fold = (isOpen, toggle, summary, content) =>
  h("details", { open: isOpen }, h("summary.row", { onclick: instead(toggle) }, ...summary), isOpen && content());

/**
 * Makes the children of one element like those of another, and keeps the elements that it can, with their focus and what was
 * typed. One with a `data-key` is never reused for another key.
 * @param {Element} shown @param {Element} wanted
 */
export function morph(shown, wanted) {
  const children = [...wanted.childNodes];
  const keys = new Set(children.map(keyOf));
  for (const old of [...shown.children]) if (keyOf(old) && !keys.has(keyOf(old))) old.remove();
  children.forEach((fresh, index) => {
    const old = shown.childNodes[index];
    if (!old) shown.append(fresh);
    else if (keyOf(old) !== keyOf(fresh)) old.before(fresh);
    else if (old instanceof HTMLElement && fresh instanceof HTMLElement && old.tagName === fresh.tagName) update(old, fresh);
    else if (!old.isEqualNode(fresh)) old.replaceWith(fresh);
  });
  while (shown.childNodes.length > children.length) shown.lastChild?.remove();
}

/** @param {HTMLElement} old @param {HTMLElement} fresh */
function update(old, fresh) {
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  old.onclick = fresh.onclick;
  old.oninput = fresh.oninput;
  morph(old, fresh);
}

/** @param {Node} node */
function keyOf(node) {
  return node instanceof HTMLElement ? node.dataset.key : undefined;
}

/** @param {() => void} action @returns {(event: Event) => void} */
export function instead(action) {
  return (event) => {
    event.preventDefault();
    action();
  };
}
