// A person on the sign-in page, in Chromium at a small phone's size. It fails if the page does not fit, can be framed or
// posted from another origin, or does not let the person in. Screenshots go to the plan's folder.
const assert = require("node:assert/strict");
const { once } = require("node:events");
const { createServer } = require("node:http");
const { chromium } = require("playwright-core");

async function tryFromAnotherOrigin(page, url, code) {
  const address = url.replaceAll("&", "&amp;");
  const html = `<iframe src="${address}"></iframe><form method="post" action="${address}"><input name="code" value="${code}"><button>Go</button></form>`;
  const site = createServer((_, response) => response.setHeader("Content-Type", "text/html").end(html)).unref();
  await once(site.listen(0, "127.0.0.1"), "listening");

  await page.goto(`http://127.0.0.1:${site.address().port}/`);
  assert.equal(await page.frameLocator("iframe").getByRole("textbox").count(), 0);
  const [posted] = await Promise.all([page.waitForResponse(url), page.getByRole("button").tap()]);
  assert.equal(posted.status(), 403);
  await page.waitForURL(url);
}

async function signIn(page, url, code, screenshots) {
  const complaints = [];
  page.on("console", (message) => message.text().includes("Content Security Policy") && complaints.push(message.text()));
  await page.goto(url);
  await page.screenshot({ path: `${screenshots}/sign-in.png`, fullPage: true });
  assert.equal(await page.evaluate("document.documentElement.scrollWidth"), page.viewportSize().width);
  for (const role of ["textbox", "button"]) assert.ok((await page.getByRole(role).boundingBox()).height >= 44);

  await page.getByLabel("Code from").fill("a wrong code");
  await page.getByRole("button", { name: "Sign in" }).tap();
  await page.getByRole("alert").waitFor();
  await page.emulateMedia({ colorScheme: "dark" });
  await page.screenshot({ path: `${screenshots}/sign-in-wrong-code.png`, fullPage: true });

  await page.getByLabel("Code from").fill(code.toLowerCase().replaceAll("-", " "));
  await page.getByRole("button", { name: "Sign in" }).tap();
  await page.waitForURL((address) => address.hostname === "127.0.0.1");
  assert.deepEqual(complaints, []);
}

async function visit({ browser: executablePath, url, code, screenshots }) {
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1", "--no-proxy-server"];
  const browser = await chromium.launch({ executablePath, args, timeout: 0 });
  try {
    const page = await browser.newPage({ viewport: { width: 320, height: 568 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true, ignoreHTTPSErrors: true });
    page.setDefaultTimeout(60_000);
    await tryFromAnotherOrigin(page, url, code);
    await signIn(page, url, code, screenshots);
  } finally {
    await browser.close();
  }
}

visit(JSON.parse(process.argv[2])).catch((error) => {
  console.error(error);
  process.exit(1);
});
