// Moving and removing markers, by pointer and by keyboard.

import { part } from "./dom.js";
import { ARROW_KEYS, pointerOnMap } from "./gestures.js";

/** @import { SeaMap } from "./map.js" */
/** @import { Session } from "./session.js" */

/** The pixels that an arrow key moves a marker, without and with Shift. */
const KEY_STEPS = [6, 30];
/** A press that moves less than this many pixels only selects. */
const LEAST_DRAG = 3;

export class Dragging {
  /** @type {Marker | null} The marker that was last pressed or focused. */
  selected = null;
  /** @type {(Edit & {action: "move"}) | null} The move that is under way. */
  move = null;

  /**
   * @param {SeaMap} map
   * @param {Session} session
   * @param {() => void} onSelect
   */
  constructor(map, session, onSelect) {
    this.map = map;
    this.session = session;
    const layer = part("markers");
    layer.addEventListener("focusin", (event) => {
      this.selected = this.#markerOf(event) ?? null;
      onSelect();
    });
    layer.addEventListener("pointerdown", (event) => this.#press(event));
    layer.addEventListener("keydown", (event) => this.#key(event));
    layer.addEventListener("keyup", (event) => event.key in ARROW_KEYS && this.#release());
    layer.addEventListener("focusout", () => this.#release());
  }

  get canRemove() {
    return this.selected?.thing === "site" || this.selected?.thing === "obstacle";
  }

  remove() {
    if (!this.selected || !this.canRemove) return;
    const { thing, index } = this.selected;
    this.selected = null;
    // Its element is about to go, and would take the focus with it.
    part("map").focus({ preventScroll: true });
    this.session.commit({ action: "remove", thing, index });
  }

  /** @param {Event} event */
  #elementOf(event) {
    return [...this.map.markers.shown.keys()].find((element) => event.composedPath().includes(element));
  }

  /** @param {Event} event */
  #markerOf(event) {
    const element = this.#elementOf(event);
    return element && this.map.markers.shown.get(element);
  }

  /** @param {PointerEvent} press */
  #press(press) {
    const [element, marker] = [this.#elementOf(press), this.#markerOf(press)];
    if (!element || !marker || press.button !== 0) return;
    press.preventDefault();
    element.focus({ preventScroll: true });
    element.setPointerCapture(press.pointerId);
    // Where it is drawn, which is off its place if another marker covers that.
    const { e, f } = element.transform.baseVal[0].matrix;
    const [from, origin] = [pointerOnMap(press), [e, f]];
    const follow = (/** @type {PointerEvent} */ event) => {
      const [x, y] = pointerOnMap(event);
      if (!this.move && Math.hypot(x - from[0], y - from[1]) < LEAST_DRAG) return;
      this.#moveTo(event, [origin[0] + x - from[0], origin[1] + y - from[1]]);
    };
    const finish = () => {
      element.removeEventListener("pointermove", follow);
      this.#release();
    };
    element.addEventListener("pointermove", follow);
    element.addEventListener("lostpointercapture", finish, { once: true });
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const [marker, direction] = [this.#markerOf(event), ARROW_KEYS[event.key]];
    if (marker && direction) {
      const [[x, y], step] = [this.map.camera.toPixels(marker.at), KEY_STEPS[Number(event.shiftKey)]];
      this.#moveTo(event, [x + step * direction[0], y + step * direction[1]]);
    } else if (event.key === "Delete" || event.key === "Backspace") {
      this.remove();
    } else {
      return;
    }
    event.preventDefault();
  }

  /**
   * @param {Event} event On the marker.
   * @param {Xy} pixels
   */
  #moveTo(event, [x, y]) {
    const [marker, { left, top, right, bottom }] = [this.#markerOf(event), this.map.camera.window];
    if (!marker) return;
    marker.at = this.map.camera.toShares([Math.min(Math.max(x, left), right), Math.min(Math.max(y, top), bottom)]);
    this.move = { action: "move", thing: marker.thing, index: marker.index, at: marker.at };
    this.map.drawMarkers();
    this.session.preview(this.move);
  }

  #release() {
    const move = this.move;
    this.move = null;
    if (move) this.session.commit(move);
  }
}
