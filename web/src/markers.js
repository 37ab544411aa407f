// The start, the target, the sites and, on the live page, the obstacles' handles.

import { part, setAttributes, svg } from "./dom.js";

/** @import { Camera } from "./camera.js" */

/** @type {Record<Thing, string>} */
export const MARKER_SHAPES = {
  start: "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0 -14 0",
  target: "M0-10 2.6-3.6 9.5-3.1 4.2 1.4 5.9 8.1 0 4.4-5.9 8.1-4.2 1.4-9.5-3.1-2.6-3.6Z",
  site: "M0-8 8 0 0 8-8 0Z",
  obstacle: "M-5-5H5V5H-5Z",
};
/** With more sites than this, only the heaviest are named on the map. */
const MOST_NAMED = 10;
const LONGEST_LABEL = 48;
/** A marker within this many pixels of the start or the target stands this far above its place, on a stem. */
const COVERED = { within: 12, lift: 30 };

export class Markers {
  /** @type {Map<SVGGElement, Marker>} */
  shown = new Map();
  editable = false;

  /**
   * Keeps the elements that are there, so that one keeps the focus, or the pointer, as it moves.
   * @param {Camera} camera
   * @param {Marker[]} markers
   * @param {number[]} weights Of the sites.
   */
  draw(camera, markers, weights) {
    const wanted = markers.filter(({ thing }) => this.editable || thing !== "obstacle");
    const had = [...this.shown.values()];
    if (wanted.length !== had.length || wanted.some(({ thing }, index) => thing !== had[index].thing)) {
      this.shown = new Map(wanted.map((marker) => [this.#make(marker.thing), marker]));
      part("markers").replaceChildren(...this.shown.keys());
    }
    const ranked = weights.toSorted((a, b) => b - a);
    const ends = wanted.filter(isEnd).map(({ at }) => camera.toPixels(at));
    for (const [order, element] of [...this.shown.keys()].entries()) {
      const marker = wanted[order];
      const weight = marker.thing === "site" ? weights[marker.index] : undefined;
      this.shown.set(element, marker);
      placeMarker(element, camera, marker, ends);
      const isNamed = weight === undefined || ranked.length <= MOST_NAMED || weight > ranked[MOST_NAMED];
      const size = weight === undefined ? 1 : siteSize(weight, ranked);
      const [title, , shape, label] = element.children;
      title.textContent = marker.name;
      shape.setAttribute("transform", `scale(${size})`);
      const isLong = marker.name.length > LONGEST_LABEL;
      label.textContent =
        isNamed && marker.thing !== "obstacle" ? marker.name.slice(0, LONGEST_LABEL) + (isLong ? "…" : "") : "";
      element.classList.toggle("unused", weight === 0);
      element.setAttribute("aria-label", marker.name);
    }
  }

  /** @param {Thing} thing */
  #make(thing) {
    const element = svg("g", { class: `marker ${thing}`, role: "img" }, svg("title"), svg("circle", { r: 15 }));
    element.append(svg("path", { d: MARKER_SHAPES[thing] }), svg("text"), svg("line"));
    if (this.editable) setAttributes(element, { tabindex: 0, role: "button", "aria-describedby": "hint" });
    return element;
  }
}

/** @param {Marker} marker */
function isEnd({ thing }) {
  return thing === "start" || thing === "target";
}

/**
 * The area grows with the weight. In a crowd of equals all are small.
 * @param {number} weight
 * @param {number[]} ranked All the weights, heaviest first.
 */
function siteSize(weight, ranked) {
  if (ranked[0] === ranked.at(-1)) return ranked.length > 3 * MOST_NAMED ? 0.5 : 1;
  return 0.5 + 0.9 * Math.sqrt(weight / ranked[0]);
}

/**
 * @param {SVGGElement} element
 * @param {Camera} camera
 * @param {Marker} marker
 * @param {Xy[]} ends In pixels.
 */
function placeMarker(element, camera, marker, ends) {
  const { at, thing } = marker;
  const [[x, y], { left, top, right, bottom }] = [camera.toPixels(at), camera.window];
  const isInside = left - 1 <= x && x <= right + 1 && top - 1 <= y && y <= bottom + 1;
  const isCovered = !isEnd(marker) && ends.some(([a, b]) => Math.hypot(a - x, b - y) < COVERED.within);
  const lift = isCovered ? COVERED.lift * (y - top < COVERED.lift ? -1 : 1) : 0;
  setAttributes(element.children[4], { y1: lift / 4, y2: lift });
  setAttributes(element, { transform: `translate(${x} ${y - lift})`, visibility: isInside ? "visible" : "hidden" });
  // Sites are named above and the ends below, since one often lies on the other. Each name runs towards the middle.
  const side = x > (left + right) / 2 ? -1 : 1;
  setAttributes(element.children[3], {
    x: 11 * side,
    y: thing === "site" ? -10 : 20,
    "text-anchor": side < 0 ? "end" : "start",
  });
}
