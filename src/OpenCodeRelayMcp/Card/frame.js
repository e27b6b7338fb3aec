// What every screen has around it.
/** @import { Card } from "./data.js" */
import { button, h, iconButton } from "./dom.js";
import { host } from "./host.js";
import { prose } from "./text.js";
import { span } from "./words.js";

const LONGEST_TROUBLE = 400;

/** It is drawn again every second, for its times. @param {Card} card */
export function headView(card) {
  const { screen, feed, isOpen, isQuiet } = card;
  const heading = screen.heading(card);
  const { title, state, tone, facts = [], action } = isQuiet ? { title: heading.title, state: "Continued in a newer card", tone: "calm" } : heading;
  const isUnsure = feed.trouble !== "" && !isQuiet && (isOpen || !screen.isFinal);
  const status = [h(`span.mark.${isUnsure ? "calm" : tone}`), h(`b.${tone}`, { role: "status" }, state)];
  const header = h(
    "header",
    {},
    card.canGoBack && iconButton("back", "Back", () => card.back()),
    h(
      "div.titles",
      { onclick: () => !isOpen && card.toggle() },
      h("h1", { dir: "auto" }, prose(title)),
      h("p", {}, ...status, ...facts.filter(Boolean).flatMap((fact) => [" · ", typeof fact === "string" ? prose(fact) : fact])),
    ),
    action,
    isOpen && screen.isLong && fullScreenButton(),
    card.canFold && !(isOpen && action) && iconButton(isOpen ? "less" : "more", isOpen ? "Hide details" : "Show details", () => card.toggle()),
  );
  return h("div", {}, header, isUnsure && troubleView(card));
}

/** @param {Card} card */
export function bodyView(card) {
  if (!card.isOpen) return h("div");
  const mayRefresh = card.feed.isDone && card.screen.nextCall(false) !== undefined;
  const seenAt = new Date(card.feed.viewedAt).toLocaleTimeString([], { hour: "numeric", minute: "2-digit" });
  const footer = mayRefresh && h("footer", {}, h("p.note", {}, card.screen.hasView && `As of ${seenAt}`), button("quiet", "Refresh", () => card.refresh()));
  return h("div", {}, ...card.screen.body(card), card.below(), footer);
}

/** @param {Card} card */
function troubleView({ screen, feed }) {
  const [what, age] = screen.hasView ? ["Link lost.", ` This view is ${span(Date.now() - feed.viewedAt)} old.`] : ["It cannot be shown.", ""];
  return h("div.banner", {}, h("p", {}, h("b", { role: "alert" }, what), age), h("small", {}, prose(feed.trouble.slice(0, LONGEST_TROUBLE))));
}

function fullScreenButton() {
  const mode = host.fullScreen?.();
  return mode && iconButton(mode.isOn ? "shrink" : "grow", mode.isOn ? "Leave full screen" : "Full screen", mode.toggle);
}
