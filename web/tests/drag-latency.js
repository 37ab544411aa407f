// A benchmark: the time from a mouse move to a redrawn route, as a site is dragged round a circle.
//
// usage: node tests/drag-latency.js [SCENARIO [FLAGS]]

import { launchBrowser, middleOf, withLivePage } from "./support.js";

const MOVES = 60;
const RADIUS = 50;

/** Runs in the page: from the next move of the pointer until the frame after the route has changed is painted. */
function timeNextMove() {
  window.latency = new Promise((resolve) => {
    const onMove = (/** @type {PointerEvent} */ move) => {
      const observer = new MutationObserver(() => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - move.timeStamp)));
      });
      observer.observe(document.getElementById("tracks"), { childList: true });
    };
    document.addEventListener("pointermove", onMove, { once: true, capture: true });
  });
}

const browser = await launchBrowser();
await withLivePage(browser, process.argv.length > 2 ? process.argv.slice(2) : ["detour"], async (page) => {
  const [x, y] = await middleOf(page, "#markers .site circle");
  await page.mouse.move(x, y);
  await page.mouse.down();
  const times = [];
  for (let move = 1; move <= MOVES; move++) {
    const angle = (2 * Math.PI * move) / MOVES;
    await page.evaluate(timeNextMove);
    await page.mouse.move(x + RADIUS * (Math.cos(angle) - 1), y + RADIUS * Math.sin(angle));
    times.push(await page.evaluate(() => window.latency));
  }
  times.sort((a, b) => a - b);
  const [median, slow] = [0.5, 0.9].map((share) => times[Math.floor(share * MOVES)].toFixed(0));
  console.log(
    `from a mouse move to a redrawn route: median ${median} ms, nine in ten within ${slow} ms (${MOVES} moves)`,
  );
});
await browser.close();
