// A place as the fragment of the page's address. The server's PageLinks.cs writes the same.
/** @import { Place } from "../data.js" */

/** @param {Place} place */
export function addressOf(place) {
  const given = Object.entries(place).filter(([, value]) => value !== undefined);
  return `#${new URLSearchParams(given)}`;
}

/** @returns {Place} */
export const currentPlace = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
