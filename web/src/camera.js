// Which part of the domain the map shows.

/** Pixels left around the domain for the axes' labels. */
const MARGINS = { left: 58, right: 14, top: 14, bottom: 28 };
const MOST_ZOOM = 64;

export class Camera {
  width = 1;
  height = 1;
  aspect = 1;
  zoom = 1;
  /** @type {Xy} */
  center = [0.5, 0.5];

  /** The rectangle in which the sea is drawn: all of the domain, or as much as there is room for. */
  get window() {
    const [left, bottom] = this.toPixels([0, 0]);
    const [right, top] = this.toPixels([1, 1]);
    return {
      left: Math.max(left, MARGINS.left),
      top: Math.max(top, MARGINS.top),
      right: Math.min(right, this.width - MARGINS.right),
      bottom: Math.min(bottom, this.height - MARGINS.bottom),
    };
  }

  /** @returns {Xy} The pixels that there is room for. */
  get #room() {
    const { left, right, top, bottom } = MARGINS;
    return [Math.max(this.width - left - right, 1), Math.max(this.height - top - bottom, 1)];
  }

  /** @returns {Xy} The domain's sides in pixels. */
  get sides() {
    const height = this.zoom * Math.min(this.#room[0] / this.aspect, this.#room[1]);
    return [height * this.aspect, height];
  }

  /** The map's height at which the domain would fill its width. */
  get idealHeight() {
    return this.#room[0] / this.aspect + MARGINS.top + MARGINS.bottom;
  }

  /**
   * @param {Xy} at
   * @returns {Xy}
   */
  toPixels([across, up]) {
    const [sides, room] = [this.sides, this.#room];
    return [
      MARGINS.left + room[0] / 2 + (across - this.center[0]) * sides[0],
      MARGINS.top + room[1] / 2 - (up - this.center[1]) * sides[1],
    ];
  }

  /**
   * @param {Xy} pixels
   * @returns {Xy}
   */
  toShares([x, y]) {
    const [[left, bottom], sides] = [this.toPixels([0, 0]), this.sides];
    return [(x - left) / sides[0], (bottom - y) / sides[1]];
  }

  /** @param {Xy} pixels How far the sea moves. It stops at the domain's edges. */
  pan([x, y]) {
    const [sides, room] = [this.sides, this.#room];
    const moved = (/** @type {number} */ axis, /** @type {number} */ pixels) => {
      const half = Math.min(room[axis] / sides[axis], 1) / 2;
      return Math.min(Math.max(this.center[axis] + pixels / sides[axis], half), 1 - half);
    };
    this.center = [moved(0, -x), moved(1, y)];
  }

  /**
   * @param {number} factor
   * @param {Xy} about The pixel that stays where it is.
   */
  magnify(factor, about) {
    const held = this.toShares(about);
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    const [x, y] = this.toPixels(held);
    this.pan([about[0] - x, about[1] - y]);
  }
}
