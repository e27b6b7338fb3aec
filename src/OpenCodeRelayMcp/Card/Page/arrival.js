// Finds out whether a message reached its session, after a send that gave no clear answer.
/** @import { Place } from "../data.js" */
import { callTool } from "../host.js";

// The server leaves none of so few out of its answer.
const MESSAGES_AT_ONCE = 40;

// It gives only the start of each prompt.
const COMPARED = 500;

/**
 * @typedef {object} Sought
 * @property {string} message
 * @property {number} since When the newest thing that the page knew of was made, by OpenCode's clock. An earlier message with that text is another.
 * @property {number} [alike] Set if it has files: how many with the same words were queued before it. Those are others too.
 */

/**
 * @param {Place} place With no session, the message was for a new one.
 * @param {Sought} sought
 * @returns {Promise<string | false | undefined>} The session that has it, or undefined if that cannot be told now.
 */
export async function findArrival({ instance, session }, sought) {
  const recent = async () => (await callTool("instances", { instance })).data?.sessions?.filter(({ updated }) => Date.parse(updated) > sought.since);
  const candidates = session ? [{ id: session }] : await recent();
  for (const { id } of candidates ?? []) {
    const isThere = await holds({ instance, session: id }, sought);
    if (isThere !== false) return isThere && id;
  }
  return candidates && false;
}

/** @param {Place} place @param {Sought} sought @param {string} [cursor] @returns {Promise<boolean | undefined>} */
async function holds(place, { message, since, alike = 0 }, cursor) {
  const { data } = await callTool("read", { ...place, cursor, message_limit: MESSAGES_AT_ONCE });
  if (!data?.messages) return undefined;
  const newer = data.messages.filter(({ time }) => Date.parse(time) > since);
  const prompts = [...newer.map(({ prompt }) => prompt), ...(data.queued ?? [])];
  const found = prompts.filter((prompt) => prompt?.trim().slice(0, COMPARED) === message.trim().slice(0, COMPARED)).length;
  if (found > alike) return true;
  return newer.length === data.messages.length && data.cursor !== undefined && holds(place, { message, since, alike }, data.cursor);
}
