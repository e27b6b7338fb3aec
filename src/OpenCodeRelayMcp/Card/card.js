// The frame around the screens: which one shows, whether it is open, and whether it may ask.
/** @import { Place, Screen } from "./data.js" */
import { h, instead, morph } from "./dom.js";
import { Feed } from "./feed.js";
import { bodyView, headView } from "./frame.js";
import { guardNewButtons } from "./guard.js";
import { screenAt } from "./places.js";
import { Siblings } from "./siblings.js";
import { Taps } from "./taps.js";

// Time for an old call's result to follow its input, and for newer cards to make themselves known.
const SETTLE_MS = 150;
const ASLEEP_MS = 10_000;

export class Card {
  taps = new Taps(this);
  #siblings = new Siblings(() => this.#decide());
  #head = h("div");
  #body = h("div.body");
  #isInSight = false;
  #mayAsk = false;
  #wasQuiet = false;
  #hasBeenActive = false;
  #tickedAt = Date.now();

  /** What the person chose, if they did. @type {boolean | undefined} */
  #isOpen;

  /** @type {Set<string>} */
  #unfolded = new Set();

  /** The last one shows. @type {{ screen: Screen, feed: Feed }[]} */
  #stack = [];

  /** @param {Element} root @param {Screen} screen */
  constructor(root, screen) {
    root.append(this.#head, this.#body);
    this.start(screen);
    setInterval(() => this.#tick(), 1000);
  }

  get firstScreen() {
    return this.#stack[0].screen;
  }

  get screen() {
    return this.#stack[this.#stack.length - 1].screen;
  }

  get feed() {
    return this.#stack[this.#stack.length - 1].feed;
  }

  /** @returns {boolean} */
  get canGoBack() {
    return this.#stack.length > 1;
  }

  /** @returns {boolean} */
  get canFold() {
    return !this.canGoBack;
  }

  /** A newer card is in sight, and what this one knows may no longer be true. */
  get isQuiet() {
    return this.#siblings.isOutranked && !this.screen.isFinal;
  }

  /** @returns {boolean} */
  get isOpen() {
    return !this.isQuiet && (this.#isOpen ?? this.#hasBeenActive);
  }

  /** @param {Screen} screen @param {number} [at] When the model's call was answered. */
  start(screen, at) {
    if (at) this.#siblings.drawnAt = at;
    if (screen === this.#stack[0]?.screen) return;
    this.taps.forgetOutcome();
    this.#change(() => (this.#stack[0] = this.#entry(screen, at)), SETTLE_MS);
  }

  /** @param {Place} place @returns {{ href: string, onclick?: (event: Event) => void }} */
  linkTo(place) {
    return { href: "#", onclick: instead(() => this.open(place)) };
  }

  /** @param {Place} place */
  open(place) {
    this.#isOpen = true;
    this.taps.forgetOutcome();
    this.#siblings.takeOver();
    this.#change(() => this.#stack.push(this.#entry(screenAt(place))));
    scrollTo(0, 0);
  }

  back() {
    this.taps.forgetOutcome();
    this.#siblings.stepBack();
    this.#change(() => this.#stack.pop());
  }

  toggle() {
    this.#isOpen = !this.isOpen;
    if (this.isQuiet) this.#siblings.takeOver();
    this.#tick();
    this.draw();
  }

  refresh() {
    this.#change(() => this.feed.forget());
  }

  /** @param {boolean} isInSight */
  setInSight(isInSight) {
    this.#isInSight = isInSight;
    this.#tick();
  }

  /** @param {string} key */
  isUnfolded(key) {
    return this.#unfolded.has(key);
  }

  /** @param {string} key */
  toggleFold(key) {
    if (!this.#unfolded.delete(key)) this.#unfolded.add(key);
    this.draw();
  }

  /** What stands under every screen. @returns {import("./data.js").Child} */
  below() {
    return undefined;
  }

  draw() {
    this.#hasBeenActive ||= this.feed.isLive && this.screen.isActive;
    this.#wasQuiet = this.isQuiet;
    morph(this.#body, bodyView(this));
    morph(this.#head, headView(this));
    guardNewButtons();
  }

  /** @param {Screen} screen @param {number} [at] */
  #entry(screen, at) {
    return { screen, feed: new Feed(screen, () => this.draw(), at ?? Date.now()) };
  }

  /** @param {() => unknown} change To the stack, or to what its top knows. */
  #change(change, delay = 0) {
    this.#stack.at(-1)?.feed.pause();
    this.#mayAsk = false;
    change();
    this.#siblings.claim(this.screen.topic, this.#isInSight);
    this.#decide(delay);
    this.draw();
  }

  #tick() {
    // A call from before a device slept may never be answered, and its view must not pass for the present.
    if (Date.now() - this.#tickedAt > ASLEEP_MS) this.#change(() => undefined);
    this.#tickedAt = Date.now();
    this.#siblings.claim(this.screen.topic, this.#isInSight);
    this.#decide();
    if (this.#isInSight) morph(this.#head, headView(this));
  }

  #decide(delay = SETTLE_MS) {
    const mayAsk = this.#isInSight && !this.isQuiet;
    if (mayAsk === this.#mayAsk && this.isQuiet === this.#wasQuiet) return;
    this.#mayAsk = mayAsk;
    if (mayAsk) this.feed.resume(delay);
    else this.feed.pause();
    this.draw();
  }
}
