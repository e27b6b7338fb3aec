// Takes a picture of a card or a page in light and dark, and finds what would make it hard to use on a phone.
const { source: axeSource } = require("axe-core");

async function findFaults() {
  const { axe, document } = globalThis;
  const { violations } = await axe.run(document, { resultTypes: ["violations"], iframes: false });
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  const isSmall = ({ width, height }) => width > 0 && Math.min(width, height) < 43.5;
  const small = [...document.querySelectorAll("button, a, summary, label, select, textarea, [type=text]")].filter((target) => isSmall(target.getBoundingClientRect()));
  const edge = document.documentElement.clientWidth;
  const jutting = [...document.querySelectorAll("main :is(div, p, pre, button, fieldset, img)")].filter((box) => !box.closest("table") && box.getBoundingClientRect().right > edge);
  return [
    ...serious.map(({ id, nodes }) => `axe finds ${id}: ${nodes[0].html.slice(0, 200)} ${nodes[0].failureSummary}`),
    ...small.map((target) => `Under 44 px: ${target.outerHTML.slice(0, 200)}`),
    ...jutting.map((box) => `Wider than the card: ${box.outerHTML.slice(0, 200)}`),
  ];
}

function fitsItsFrame() {
  const { document, innerHeight } = globalThis;
  return document.documentElement.dataset.mode === "fullscreen" || Math.abs(innerHeight - document.body.offsetHeight) <= 1;
}

async function ofCard(page, card) {
  const element = page.locator(`#${card}`);
  const frame = await (await element.elementHandle()).contentFrame();
  async function photograph(theme, path) {
    await page.evaluate((plan) => globalThis.cards[plan.card].change({ theme: plan.theme }), { card, theme });
    await frame.locator(`html[style*="color-scheme: ${theme}"]`).waitFor();
    while (!(await frame.evaluate(fitsItsFrame))) await page.evaluate("new Promise(requestAnimationFrame)");
    await element.screenshot({ path });
  }
  return { frame, photograph };
}

const ofPage = (page) => ({
  frame: page,
  async photograph(colorScheme, path) {
    await page.emulateMedia({ colorScheme });
    await page.evaluate("scrollTo(0, 0)");
    await page.screenshot({ path, fullPage: true, caret: "initial" });
  },
});

exports.audit = async (page, card, path) => {
  const { frame, photograph } = card ? await ofCard(page, card) : ofPage(page);
  if (!(await frame.evaluate("'axe' in globalThis"))) await frame.evaluate(axeSource);

  const faults = [];
  for (const theme of ["dark", "light"]) {
    await photograph(theme, `${path}-${theme}.png`);
    faults.push(...(await frame.evaluate(findFaults)));
  }
  return faults;
};
