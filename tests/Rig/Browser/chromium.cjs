// Chromium for the rig. Each line of stdin is a command or an answer in JSON, and each line of stdout an answer or a question.
const { createInterface } = require("node:readline");
const { buildSync } = require("esbuild");
const { chromium } = require("playwright-core");
const { audit } = require("./audit.cjs");
const phoneTroubles = require("./troubles.cjs");

const say = (message) => console.log(JSON.stringify(message));
const hostScript = buildSync({ entryPoints: [`${__dirname}/host.js`], bundle: true, write: false, nodePaths: [process.env.NODE_PATH] }).outputFiles[0].text;

// A sandboxed frame can lose a scale that is only emulated, after a screenshot. Taps then land at half their distance.
const hosts = "MAP relay.example.com 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1";
const args = ["--force-device-scale-factor=2", `--host-resolver-rules=${hosts}`, "--no-proxy-server"];
const starting = chromium.launch({ executablePath: process.argv[2], args, timeout: 0 });

const tabs = new Map();
const questions = new Map();
let lastQuestion = 0;

function askRig(tab, question) {
  say({ question: ++lastQuestion, tab, ...question });
  return new Promise((resolve, reject) => questions.set(lastQuestion, ({ result, error }) => (error ? reject(new Error(error)) : resolve(result))));
}

async function open({ tab, width, height, isChat }) {
  const options = { viewport: { width, height }, deviceScaleFactor: 2, hasTouch: true, reducedMotion: "reduce", ignoreHTTPSErrors: true };
  const context = await (await starting).newContext(options);
  const faults = [];
  context.setDefaultTimeout(60_000);
  context.on("weberror", (failure) => faults.push(failure.error().stack));
  context.on("console", (message) => /violates .* Content Security Policy/.test(message.text()) && !message.text().includes("frame-ancestors") && faults.push(message.text()));
  const page = await context.newPage();
  tabs.set(tab, { page, faults });
  if (!isChat) return;

  page.on("request", (request) => faults.push(`It loaded ${request.url()}`));
  await page.exposeFunction("askRig", (question) => askRig(tab, question));
  await page.setContent('<!doctype html><body style="margin: 0">');
  await page.addScriptTag({ content: hostScript });
}

async function visit({ tab, page, url }) {
  const next = await page.context().newPage();
  await page.close();
  tabs.get(tab).page = next;
  await next.goto(url);
}

const control = (frame, role, name) => (role ? frame.getByRole(role, { name, exact: role === "button" }) : frame.getByText(name)).first();

// Runs in the page, because Playwright's own waits look only every half second.
async function whenShown(main, pattern) {
  while (!new RegExp(pattern).test(main.innerText)) await new Promise(globalThis.requestAnimationFrame);
  return Date.now();
}

function pasteInto(field, { fileName, bytes }) {
  const clipboardData = new globalThis.DataTransfer();
  clipboardData.items.add(new globalThis.File([Uint8Array.from(globalThis.atob(bytes), (letter) => letter.charCodeAt(0))], fileName));
  field.dispatchEvent(new globalThis.ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}

// Each takes the command's fields, with its page and its card's frame.
const commands = {
  open,
  visit,
  ...phoneTroubles,
  close: ({ page, faults }) => page.context().close().then(() => faults),
  page: ({ page, method, arguments: given }) => Promise.resolve(page[method](...given)).then((value) => (method === "url" || method === "evaluate" ? value : null)),
  frames: ({ page }) => page.frames().map((frame) => frame.url()).join("\n"),
  mount: ({ page, card, html, tool }) => page.evaluate((plan) => globalThis.mount(plan), { card, html, tool }),
  bridge: ({ page, card, method, params }) => page.evaluate((plan) => globalThis.cards[plan.card].bridge[plan.method](plan.params), { card, method, params }),
  context: ({ page, card, changes }) => page.evaluate((plan) => globalThis.cards[plan.card].change(plan.changes), { card, changes }),
  hide: ({ page, card, isHidden }) => page.locator(`#${card}`).evaluate((element, hidden) => (element.style.marginTop = hidden ? "300vh" : "0"), isHidden),
  see: ({ frame, role, name, state }) => control(frame, role, name).waitFor({ state }),
  when: ({ frame, pattern }) => frame.locator("main").evaluate(whenShown, pattern),
  count: ({ frame, selector }) => frame.locator(selector).count(),
  text: ({ frame }) => frame.locator("main").innerText(),
  fill: ({ frame, name, text }) => frame.getByRole("textbox", { name }).or(frame.getByRole("combobox", { name })).fill(text),
  paste: ({ frame, name, fileName, bytes }) => frame.getByRole("textbox", { name }).evaluate(pasteInto, { fileName, bytes }),
  typed: ({ frame, name }) => frame.getByRole("textbox", { name }).inputValue(),
  choose: ({ frame, name, option }) => frame.getByRole("combobox", { name }).selectOption(option),
  style: ({ frame, selector, property }) => frame.locator(selector).first().evaluate((element, name) => globalThis.getComputedStyle(element)[name], property),
  audit: ({ page, card, path }) => audit(page, card, path),

  async pick({ page, frame, name, paths }) {
    const [picker] = await Promise.all([page.waitForEvent("filechooser"), control(frame, "button", name).tap()]);
    await picker.setFiles(paths);
  },

  // Only the first tap waits for its target. The others land on whatever is there by then.
  async tap({ page, frame, role, name, times }) {
    const target = control(frame, role, name);
    await target.tap({ trial: true });
    const { x, y, width, height } = await target.boundingBox();
    const began = Date.now();
    await target.tap();
    for (let tap = 1; tap < times; tap++) await page.touchscreen.tap(x + width / 2, y + height / 2);
    return began;
  },
};

async function run(command) {
  const { page, faults } = tabs.get(command.tab) ?? {};
  const frame = command.card ? page.frameLocator(`#${command.card}`) : page;
  try {
    say({ id: command.id, result: await commands[command.do]({ ...command, page, faults, frame }) });
  } catch (error) {
    await page?.screenshot({ path: `${__dirname}/../../../artifacts/screenshots/failure.png` }).catch(() => {});
    const shown = await frame?.locator("main").innerText({ timeout: 1000 }).catch(() => "");
    say({ id: command.id, error: `${error.message}\nIt shows:\n${shown?.slice(0, 2000)}\n${faults?.join("\n")}` });
  }
}

createInterface({ input: process.stdin })
  .on("line", (line) => {
    const message = JSON.parse(line);
    if (message.question) questions.get(message.question)(message);
    else run(message);
  })
  .on("close", () => starting.then((browser) => browser.close()));
