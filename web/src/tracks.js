// Routes, and the vehicles on them.

import { part, pathThrough, seriesClass, svg } from "./dom.js";
import { placeAt } from "./series.js";

/** @import { Camera } from "./camera.js" */

/**
 * @param {Camera} camera
 * @param {Places} places
 * @param {Voyage[]} voyages
 */
export function drawTracks(camera, places, voyages) {
  const path = (/** @type {Xy[]} */ line) => pathThrough(line.map((at) => camera.toPixels(at)));
  const lines = voyages.map(({ at, probability }) => ({ d: path(at), width: 1.8 + 3.4 * (probability ?? 0.35) }));
  part("tracks").setAttribute("clip-path", "url(#sea)");
  part("tracks").replaceChildren(
    ...(places.target.length ? [svg("path", { class: "target-rim", d: `${path(places.target)}Z` })] : []),
    ...lines.map(({ d, width }) => svg("path", { class: "casing", d, "stroke-width": width + 2.5 })),
    ...lines.map(({ d, width }, index) =>
      svg("path", { class: `track ${seriesClass(index)}`, d, "stroke-width": width }),
    ),
  );
}

/**
 * @param {Camera} camera
 * @param {Voyage[]} voyages
 * @param {number} time
 */
export function drawVehicles(camera, voyages, time) {
  const vehicles = voyages.map((voyage, index) => {
    const [cx, cy] = camera.toPixels(placeAt(voyage, time));
    return svg("circle", { class: `vehicle ${seriesClass(index)}`, cx, cy, r: 6.5 });
  });
  part("vehicles").setAttribute("clip-path", camera.zoom > 1 ? "url(#sea)" : "none");
  part("vehicles").replaceChildren(...vehicles);
}
