// Lets the cards of one chat agree that only the newest one in sight asks about a session. The server cannot tell them, since it
// stores nothing. They say nothing but a checksum and a time, because other apps' frames may hear it.

const HEARD_FOR_MS = 2_500;
const CHANNEL_NAME = "opencode-relay-cards";

/** @typedef {{ channel: string, topic: number, rank: number }} Claim */

export class Siblings {
  /** When the model's call was answered, or else when the card was drawn. */
  drawnAt = Date.now();
  #tieBreaker = Math.random();
  #takenRank = 0;
  #topic = 0;
  #highest = { rank: 0, heardAt: 0 };
  #channel = new BroadcastChannel(CHANNEL_NAME);
  #isClaiming = false;

  /** @type {Set<number>} */
  #greeted = new Set();

  /** @param {() => void} outranked */
  constructor(outranked) {
    const hear = (/** @type {MessageEvent<Claim | null>} */ { data }) => {
      if (data?.channel !== CHANNEL_NAME || data.topic !== this.#topic) return;
      if (data.rank <= this.#rank) return this.#answerNewcomer(data.rank);
      this.#highest = { rank: Math.max(data.rank, this.#highest.rank), heardAt: Date.now() };
      outranked();
    };
    addEventListener("message", hear);
    this.#channel.onmessage = hear;
  }

  get #rank() {
    return this.#takenRank || this.drawnAt + this.#tieBreaker;
  }

  get isOutranked() {
    return this.#highest.rank > this.#rank && Date.now() - this.#highest.heardAt < HEARD_FOR_MS;
  }

  /** To be repeated every second. @param {string | undefined} topic @param {boolean} isInSight */
  claim(topic, isInSight) {
    const checksum = [...(topic ?? "")].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) >>> 0, 0);
    if (checksum !== this.#topic) this.#highest = { rank: 0, heardAt: 0 };
    this.#topic = checksum;
    this.#isClaiming = isInSight && topic !== undefined;
    this.#announce();
  }

  /** For the card that the person has turned to. */
  takeOver() {
    this.#takenRank = Math.max(this.#rank, this.#highest.rank, Date.now()) + 1;
  }

  stepBack() {
    this.#takenRank = 0;
  }

  /** @param {number} rank */
  #answerNewcomer(rank) {
    if (this.#greeted.has(rank)) return;
    this.#greeted.add(rank);
    this.#announce();
  }

  // The channel joins frames of one origin. Sandboxed ones have none, and are reached through the page that holds them.
  #announce() {
    if (!this.#isClaiming) return;
    const claim = { channel: CHANNEL_NAME, topic: this.#topic, rank: this.#rank };
    this.#channel.postMessage(claim);
    for (const frame of innermostFrames(top ?? window)) if (frame !== window) frame.postMessage(claim, "*");
  }
}

/** @param {Window} frame @returns {Window[]} */
function innermostFrames(frame) {
  return frame.length === 0 ? [frame] : Array.from({ length: frame.length }, (_, index) => innermostFrames(frame[index])).flat();
}
