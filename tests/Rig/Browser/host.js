// A chat app's side of MCP Apps, on the official AppBridge. It runs in the page, and chromium.cjs drives it.
import { AppBridge, PostMessageTransport } from "@modelcontextprotocol/ext-apps/app-bridge";

// What the specification tells a host to allow by default.
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; media-src data:; connect-src 'none'";

window.cards = {};

window.mount = async ({ card, html, tool }) => {
  const frame = Object.assign(document.createElement("iframe"), { id: card, title: card, sandbox: "allow-scripts" });
  frame.style.cssText = "display: block; width: 100%; height: 0; margin-bottom: 8px; border: 0";
  document.body.append(frame);

  let context = { toolInfo: { tool }, theme: "light", displayMode: "inline", availableDisplayModes: ["inline", "fullscreen"], platform: "mobile" };
  const bridge = new AppBridge(null, { name: "chat", version: "1" }, { serverTools: {}, updateModelContext: { text: {} } }, { hostContext: context });
  const change = (changes) => {
    context = { ...context, ...changes };
    document.documentElement.style.colorScheme = context.theme;
    bridge.setHostContext(context);
  };
  bridge.oncalltool = (params) => window.askRig({ card, method: "tools/call", params });
  bridge.onupdatemodelcontext = (params) => window.askRig({ card, method: "told", params });
  bridge.onsizechange = ({ height }) => context.displayMode === "inline" && (frame.style.height = `${height}px`);
  bridge.onrequestdisplaymode = async ({ mode }) => {
    if (mode === "fullscreen") frame.style.height = "100vh";
    change({ displayMode: mode });
    return { mode };
  };

  const initialized = new Promise((resolve) => (bridge.oninitialized = resolve));
  await bridge.connect(new PostMessageTransport(frame.contentWindow, frame.contentWindow));
  frame.srcdoc = html.replace("<meta", `<meta http-equiv="Content-Security-Policy" content="${POLICY}"><meta`);
  await initialized;
  window.cards[card] = { bridge, change };
};
