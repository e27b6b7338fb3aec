// The card as the gateway's page. The address says which screen shows, so links, Back and reloading need nothing more.
/** @import { Place, Screen } from "../data.js" */
import { Card } from "../card.js";
import { useHost } from "../host.js";
import { screenAt } from "../places.js";
import { addressOf, currentPlace } from "./address.js";
import { HomeScreen } from "./home.js";
import { pageHost } from "./page-host.js";
import { ProjectScreen } from "./project.js";
import { SessionScreen } from "./session.js";
import { stopStreamsBut } from "./writing.js";

const STALE_MS = 60_000;

class PageCard extends Card {
  get isOpen() {
    return true;
  }

  get canFold() {
    return false;
  }

  get canGoBack() {
    return !!currentPlace().instance;
  }

  /** @param {Place} place */
  linkTo(place) {
    return { href: addressOf(place) };
  }

  /** @param {Place} place */
  open(place) {
    location.hash = addressOf(place);
  }

  /** From a link in a push there is no earlier screen, so it goes up. */
  back() {
    const { instance, session, view } = currentPlace();
    if (history.state?.hasEarlier) history.back();
    else this.open(view ? { instance, session } : {});
  }
}

/** @returns {Screen} */
function currentScreen() {
  const place = currentPlace();
  if (!place.instance) return new HomeScreen();
  if (place.view === "diff" || place.view === "changes") return screenAt(place);
  return place.session ? new SessionScreen(place.instance, place.session) : new ProjectScreen(place.instance);
}

useHost(pageHost);
document.documentElement.dataset.mode = "fullscreen";
history.replaceState(history.state ?? { hasEarlier: false }, "");
const page = new PageCard(/** @type {Element} */ (document.querySelector("main")), currentScreen());

function noteSight() {
  page.setInSight(!document.hidden);
  if (document.hidden) stopStreamsBut(undefined);
  if (!document.hidden && Date.now() - page.feed.viewedAt > STALE_MS) page.refresh();
}

addEventListener("hashchange", () => {
  history.replaceState(history.state ?? { hasEarlier: true }, "");
  stopStreamsBut(currentPlace().session);
  page.start(currentScreen());
  scrollTo(0, 0);
});
addEventListener("online", () => page.refresh());
document.addEventListener("visibilitychange", noteSight);
noteSight();
