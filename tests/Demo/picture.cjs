// Takes the README's picture of the page that the demo serves: three screens of a phone, side by side.
const { chromium } = require("playwright-core");

const [executablePath, link, path] = process.argv.slice(2);
const PHONE = { width: 330, height: 560 };

async function visit(browser) {
  const page = await browser.newPage({ viewport: PHONE, deviceScaleFactor: 2, reducedMotion: "reduce" });
  const screens = [];
  const keep = async (shown) => {
    await page.getByText(shown).first().waitFor();
    await page.mouse.move(0, 0);
    screens.push((await page.screenshot()).toString("base64"));
  };

  await page.goto(link);
  await page.getByRole("textbox").fill(process.env.CODE);
  await page.getByRole("button").click();
  await keep("Asks to allow");
  await page.getByText("Asks to allow").click();
  await keep("Allow once");
  await page.getByRole("button", { name: "Allow once" }).click();
  await page.emulateMedia({ colorScheme: "dark" });
  await keep("Finished");
  return screens;
}

async function main() {
  const browser = await chromium.launch({ executablePath, args: ["--no-proxy-server"] });
  try {
    const style = `width: ${PHONE.width}px; border: 1px solid #8888; border-radius: 16px`;
    const images = (await visit(browser)).map((screen) => `<img src="data:image/png;base64,${screen}" style="${style}">`);
    const sheet = await browser.newPage({ deviceScaleFactor: 1.5 });
    await sheet.setContent(`<div style="display: inline-flex; gap: 20px">${images.join("")}</div>`);
    await sheet.locator("div").screenshot({ path, omitBackground: true });
  } finally {
    await browser.close();
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
