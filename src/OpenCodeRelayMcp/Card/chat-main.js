// The card in a chat.
/** @import { Arguments, Result } from "./data.js" */
import { Caption } from "./caption.js";
import { Card } from "./card.js";
import { calledTool, chatHost, connectToHost, reportHeight } from "./chat-host.js";
import { useHost } from "./host.js";
import { NoticeScreen } from "./notice.js";
import { firstScreen } from "./origin.js";
import { applyTheme } from "./theme.js";
import { TurnScreen } from "./turn.js";

/** By session, since a draft outlasts its screen. @type {Map<string | undefined, Caption>} */
const captions = new Map();

class ChatCard extends Card {
  below() {
    const { screen } = this;
    if (!(screen instanceof TurnScreen && screen.tracker.turn)) return undefined;
    const caption = captions.get(screen.topic) ?? new Caption();
    captions.set(screen.topic, caption);
    return caption.view(this, screen.tracker.turn);
  }
}

/** @param {Element} root */
async function mount(root) {
  const card = new ChatCard(root, new NoticeScreen("OpenCode"));
  let [isOnScreen, isClosed] = [false, false];
  const noteSight = () => card.setInSight(isOnScreen && !document.hidden && !isClosed);

  /** @type {Arguments} */
  let input = {};

  /** @type {Result | undefined} */
  let result;
  const begin = () => card.start(firstScreen(calledTool(), input, result, card.firstScreen), Date.parse(result?.data?.at ?? "") || undefined);

  /** @type {import("./chat-host.js").HostListener} */
  const listener = {
    contextChanged: () => (applyTheme(), card.draw()),
    called: (given) => ((input = given), begin()),
    answered: (given) => ((result = given), begin()),
    closing: () => ((isClosed = true), noteSight()),
  };
  useHost(chatHost(listener));
  await connectToHost(listener);

  // A frame that is off screen is not laid out, and so is never observed, until it has a height.
  const noteHeight = () => reportHeight(Math.ceil(root.getBoundingClientRect().height));
  noteHeight();
  new ResizeObserver(noteHeight).observe(root);
  new IntersectionObserver((entries) => ((isOnScreen = !!entries.at(-1)?.isIntersecting), noteSight())).observe(root);
  document.addEventListener("visibilitychange", noteSight);
}

mount(/** @type {Element} */ (document.querySelector("main")));
