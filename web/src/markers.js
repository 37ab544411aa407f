// The start, the target, the sites and, on the live page, the obstacles' handles.

import { part, pathThrough, setAttributes, svg } from "#dom";
import { siteLabel } from "#format";
import { LabelRoom } from "#labels";

/** @import { Camera } from "#camera" */

/** @type {Record<Thing, string>} */
export const MARKER_SHAPES = {
  start: "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0 -14 0",
  target: "M0-10 2.6-3.6 9.5-3.1 4.2 1.4 5.9 8.1 0 4.4-5.9 8.1-4.2 1.4-9.5-3.1-2.6-3.6Z",
  site: "M0-8 8 0 0 8-8 0Z",
  obstacle: "M-5-5H5V5H-5Z",
};
/** With more sites than this, only the heaviest are named on the map. */
const MOST_NAMED = 10;
const LABEL_LENGTHS = [48, 16];
/** A marker within this many pixels of the start or the target stands this far above its place, on a stem. */
const COVERED = { within: 12, lift: 30 };

export class Markers {
  /** @type {Map<string, SVGGElement>} By identity. An element lasts as long as its thing, and so keeps the focus. */
  elements = new Map();
  editable = false;

  /**
   * @param {Camera} camera
   * @param {Marker[]} markers
   * @param {number[]} weights Of the sites.
   * @param {Map<number | null, Xy>} patrols Where each site that moves is now.
   */
  draw(camera, markers, weights, patrols) {
    const wanted = markers.filter(({ thing }) => this.editable || thing !== "obstacle");
    const elements = this.#keepUpWith(wanted);
    const ranked = weights.toSorted((a, b) => b - a);
    const ends = wanted.filter(isEnd).map(({ at }) => camera.toPixels(at));
    const placed = wanted.map((marker, order) => {
      const [element, weight] = [elements[order], marker.site === null ? undefined : weights[marker.site]];
      const [title, , shape] = element.children;
      title.textContent = marker.name;
      shape.setAttribute("transform", `scale(${weight === undefined ? 1 : siteSize(weight, ranked)})`);
      element.classList.toggle("unused", weight === 0);
      element.setAttribute("aria-label", marker.name);
      // A handle must stay where it can be caught, so on the live page a patrol has a second symbol that moves.
      const now = patrols.get(marker.site) ?? marker.at;
      const pixels = placeMarker(element, camera, { ...marker, at: this.editable ? marker.at : now }, ends);
      drawPath(element, camera, marker, pixels, this.editable && patrols.has(marker.site) ? now : undefined);
      return { marker, element, pixels, weight };
    });

    const symbols = placed.map(({ pixels }) => pixels);
    const room = new LabelRoom(camera.window, symbols);
    for (const { marker, element, pixels, weight } of placed.toSorted((a, b) => (b.weight ?? 2) - (a.weight ?? 2))) {
      const isNamed = weight === undefined || ranked.length <= MOST_NAMED || weight > ranked[MOST_NAMED];
      const label = room.take(pixels, isNamed ? labelsOf(marker, weights.length) : []);
      element.children[3].textContent = label?.text ?? "";
      setAttributes(element.children[3], { x: label?.x ?? 0, y: label?.y ?? 0 });
    }
  }

  /**
   * @param {Marker[]} markers
   * @returns {SVGGElement[]} One for each.
   */
  #keepUpWith(markers) {
    const ids = new Set(markers.map(({ id }) => id));
    for (const [id, element] of this.elements) if (!ids.has(id) && this.elements.delete(id)) element.remove();
    /** @type {SVGGElement[]} */
    const later = [];
    for (const marker of markers.toReversed()) {
      const element = this.elements.get(marker.id) ?? this.#make(marker);
      if (!element.isConnected) part("markers").insertBefore(element, later.at(-1) ?? null);
      later.push(element);
    }
    return later.reverse();
  }

  /** @param {Marker} marker */
  #make({ id, thing }) {
    const element = svg("g", { class: `marker ${thing}`, role: "img", "data-id": id }, svg("title"));
    element.append(svg("circle", { r: 15 }), svg("path", { d: MARKER_SHAPES[thing] }), svg("text"), svg("line"));
    element.append(svg("path", { class: "beat" }), svg("path", { class: "underway" }));
    if (this.editable) setAttributes(element, { tabindex: 0, role: "button", "aria-describedby": "hint" });
    this.elements.set(id, element);
    return element;
  }
}

/**
 * What a marker may be called on the map, longest first.
 * @param {Marker} marker
 * @param {number} siteCount
 */
function labelsOf(marker, siteCount) {
  if (marker.thing === "obstacle") return [];
  const letters = [...siteLabel(marker, siteCount)];
  const cut = (/** @type {number} */ most) => letters.slice(0, most).join("") + (letters.length > most ? "…" : "");
  return [...LABEL_LENGTHS.map(cut), ...(marker.site === null || siteCount < 2 ? [] : [String(marker.site + 1)])];
}

/**
 * The line of an end, or the track of a patrol.
 * @param {SVGGElement} element
 * @param {Camera} camera
 * @param {Marker} marker
 * @param {Xy} origin The element's, in pixels.
 * @param {Xy | undefined} underway Where to put a second symbol.
 */
function drawPath(element, camera, { at, path }, origin, underway) {
  // Drawn in the map's own pixels, so that its frame can cut it off.
  const inPlace = { transform: `translate(${-origin[0]} ${-origin[1]})`, "clip-path": "url(#sea)" };
  const track = path.map(([x, y]) => camera.toPixels([at[0] + x, at[1] + y]));
  setAttributes(element.children[5], { d: pathThrough(track), ...inPlace });
  const [x, y] = camera.toPixels(underway ?? at);
  setAttributes(element.children[6], {
    d: underway ? MARKER_SHAPES.site : "",
    transform: `translate(${x - origin[0]},${y - origin[1]}) scale(0.7)`,
  });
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
 * @returns {Xy} Where it is drawn.
 */
function placeMarker(element, camera, marker, ends) {
  const [[x, y], { left, top, right, bottom }] = [camera.toPixels(marker.at), camera.window];
  const isInside = left - 1 <= x && x <= right + 1 && top - 1 <= y && y <= bottom + 1;
  const isCovered = !isEnd(marker) && ends.some(([a, b]) => Math.hypot(a - x, b - y) < COVERED.within);
  const lift = isCovered ? COVERED.lift * (y - top < COVERED.lift ? -1 : 1) : 0;
  setAttributes(element.children[4], { y1: lift / 4, y2: lift });
  setAttributes(element, { transform: `translate(${x} ${y - lift})`, visibility: isInside ? "visible" : "hidden" });
  return [x, y - lift];
}
