// A button that has just appeared must not take a finger that was on its way to something else, nor the second half of a double tap.

const GUARD_MS = 700;

/** @type {Set<string | null>} */
let keysShown = new Set();
let unguarding = 0;

/** To be called after each drawing. Whatever acts on an agent has a `data-key`, and card.css does the rest. */
export function guardNewButtons() {
  const keys = [...document.querySelectorAll("[data-key]")].map((element) => element.getAttribute("data-key"));
  if (keys.some((key) => !keysShown.has(key))) {
    document.body.classList.add("guarded");
    clearTimeout(unguarding);
    unguarding = setTimeout(() => document.body.classList.remove("guarded"), GUARD_MS);
  }
  keysShown = new Set(keys);
}
