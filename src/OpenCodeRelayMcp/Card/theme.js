import { hostContext } from "./chat-host.js";
import { h } from "./dom.js";

const hostFonts = document.head.appendChild(h("style"));

/** Takes on the host's colours, fonts and shape. card.css has a fallback for each. */
export function applyTheme() {
  const { theme, styles, displayMode, safeAreaInsets = {} } = hostContext;
  const root = document.documentElement;
  root.style.cssText = "";
  root.style.colorScheme = theme ?? "";
  root.dataset.mode = displayMode ?? "inline";
  for (const [name, value] of Object.entries(styles?.variables ?? {})) root.style.setProperty(name, value ?? "");
  for (const [side, pixels] of Object.entries(safeAreaInsets)) root.style.setProperty(`--inset-${side}`, `${pixels}px`);
  hostFonts.textContent = styles?.css?.fonts ?? "";
}
