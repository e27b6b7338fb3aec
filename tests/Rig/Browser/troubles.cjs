// What happens to a page on a phone. Each is a command of chromium.cjs.

exports.breakSend = ({ page, afterDelivery }) => {
  let isSpent = false;
  return page.route("**/mcp", async (route) => {
    const call = route.request().postDataJSON();
    if (isSpent || call.params.name !== "send") return route.fallback();
    isSpent = true;
    call.params.arguments.wait_seconds = 0;
    if (afterDelivery) await route.fetch({ postData: call });
    await route.abort("connectionreset");
  }).then(() => null);
};

// Returns once the call that was already open has ended, and the page's next one hangs.
exports.loseCalls = ({ page }) => new Promise((resolve) => page.route("**/mcp", () => resolve(), { times: 1 }));

exports.wake = ({ page, milliseconds }) =>
  page.evaluate((gap) => {
    const { now } = Date;
    Date.now = () => now() + gap;
  }, milliseconds);
