// What the map's colours and symbols mean.

import { ARROW_SPACING } from "./basemap.js";
import { fillPart, html, seriesClass, svg } from "./dom.js";
import { MARKER_SHAPES } from "./markers.js";

/**
 * @param {string} text
 * @param {string} className
 * @param {string} d
 */
function legendEntry(text, className, d) {
  const symbol = svg("svg", { viewBox: "-15 -9 30 18", class: className, "aria-hidden": "true" }, svg("path", { d }));
  return html("li", {}, symbol, text);
}

/**
 * @param {Scene} scene
 * @param {Voyage[]} voyages
 * @param {Sensing | undefined} sensing
 */
export function showLegend({ sea, places, markers }, voyages, sensing) {
  const [LINE, PATCH] = ["M-13 0H13", "M-11-6H11V6H-11Z"];
  const tip = ARROW_SPACING / 2;
  const here = places.min.length < 3 ? "" : ` at the vehicle's ${places.geographic ? "depth" : "z"}`;
  const entries = [
    ...voyages.map(({ name }, index) => legendEntry(name, `track ${seriesClass(index)}`, LINE)),
    markers.some(({ thing }) => thing === "site") && legendEntry("site", "marker site", MARKER_SHAPES.site),
    sensing?.range && html("li", {}, html("span", { class: "ramp" }), `leakage rate${here}, ${sensing.range}`),
    sea.strongest && legendEntry(`current of ${sea.strongest}${here}`, "arrow", `M${-tip} 0H${tip}m-5-2.5 5 2.5-5 2.5`),
    sea.coast.length > 0 && legendEntry("land", "land", PATCH),
    sea.has_shoals && legendEntry(places.min.length > 2 ? "too shallow" : "dry at this time", "shoal", PATCH),
    sea.isobaths.length > 0 &&
      legendEntry(`seabed at ${sea.isobaths.map(({ label }) => label).join(", ")}`, "isobath", LINE),
    places.obstacles.length > 0 && legendEntry("obstacle", "obstacle", PATCH),
  ];
  fillPart(
    "legend",
    entries.filter((entry) => entry instanceof Element),
  );
}
