// The canvas under the routes: water, sensing, current, land and obstacles.

import { CurrentField } from "./current.js";
import { part } from "./dom.js";
import { brushOf, landImage, remembering, sensingImage, tinted } from "./rasters.js";

/** @import { Camera } from "./camera.js" */

/** In pixels. Also the length of the strongest current's arrow, which the legend shows. */
export const ARROW_SPACING = 26;
/** Arrows for less than this share of the strongest current are left out. */
const FAINTEST_ARROW = 0.04;

export class Basemap {
  #canvas = /** @type {HTMLCanvasElement} */ (part("basemap"));
  #brush = brushOf(this.#canvas);
  #field = remembering((/** @type {Sea} */ sea) => new CurrentField(sea));
  #land = remembering(landImage);
  #sensing = remembering(sensingImage);

  /** @param {Camera} camera */
  constructor(camera) {
    this.camera = camera;
  }

  /**
   * @param {Scene} scene
   * @param {Sensing | undefined} sensing
   * @param {number} time On the sea's clock.
   * @param {number} level A share of the third axis.
   */
  draw({ sea, places }, sensing, time, level) {
    const [brush, style] = [this.#brush, getComputedStyle(this.#canvas)];
    const color = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`);
    const field = this.#field(sea);
    field.moveTo(time, level);
    this.#clear(color("water"));

    const speed = (/** @type {number} */ cell) => Math.hypot(field.now[2 * cell], field.now[2 * cell + 1]);
    if (sea.strongest) this.#paint(tinted(sea.size, color("stream"), speed));
    if (sensing?.range) this.#paint(this.#sensing(sensing, level, color("sensing")));
    this.#drawArrows(field, color("arrow"));
    this.#paint(tinted(sea.size, color("shoal"), (cell) => field.dryness[cell]));
    for (const [index, { lines }] of sea.isobaths.entries()) this.#stroke(lines, color("isobath"), 1.4 * 0.7 ** index);
    this.#paint(this.#land(sea, color("land")));
    this.#stroke(sea.coast, color("coast"), 1.2);
    for (const rings of places.obstacles) {
      this.#stroke(
        rings.map((ring) => ring.concat(ring.slice(0, 1))),
        color("wall"),
        2.4,
      );
      brush.fillStyle = color("obstacle");
      brush.fill("evenodd");
    }
    brush.restore();
  }

  /** @param {string} water */
  #clear(water) {
    const [brush, { width, height, window }] = [this.#brush, this.camera];
    [this.#canvas.width, this.#canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    brush.save();
    brush.scale(devicePixelRatio, devicePixelRatio);
    brush.rect(window.left, window.top, window.right - window.left, window.bottom - window.top);
    brush.fillStyle = water;
    brush.fill();
    brush.clip();
    brush.lineCap = brush.lineJoin = "round";
  }

  /** @param {HTMLCanvasElement | null} image Of the whole domain. */
  #paint(image) {
    if (!image) return;
    const [[left, bottom], [width, height]] = [this.camera.toPixels([0, 0]), this.camera.sides];
    this.#brush.save();
    this.#brush.transform(width, 0, 0, -height, left, bottom);
    this.#brush.drawImage(image, 0, 0, 1, 1);
    this.#brush.restore();
  }

  /**
   * Leaves the lines as the brush's path.
   * @param {Xy[][]} lines
   * @param {string} color
   * @param {number} width
   */
  #stroke(lines, color, width) {
    const [brush, [left, bottom], sides] = [this.#brush, this.camera.toPixels([0, 0]), this.camera.sides];
    brush.beginPath();
    for (const line of lines) {
      for (const [index, [across, up]] of line.entries()) {
        brush[index ? "lineTo" : "moveTo"](left + across * sides[0], bottom - up * sides[1]);
      }
    }
    [brush.strokeStyle, brush.lineWidth] = [color, width];
    brush.stroke();
  }

  /**
   * @param {CurrentField} field
   * @param {string} color
   */
  #drawArrows(field, color) {
    const BARB = { share: 0.4, most: 5, spread: 0.5 };
    const [brush, { left, top, right, bottom }] = [this.#brush, this.camera.window];
    brush.beginPath();
    for (let y = top + ARROW_SPACING / 2; y < bottom; y += ARROW_SPACING) {
      for (let x = left + ARROW_SPACING / 2; x < right; x += ARROW_SPACING) {
        const [east, north] = field.at(this.camera.toShares([x, y]));
        const strength = Math.hypot(east, north);
        if (strength < FAINTEST_ARROW) continue;
        const [dx, dy] = [east * ARROW_SPACING, -north * ARROW_SPACING];
        const [tipX, tipY] = [x + dx / 2, y + dy / 2];
        const barb = Math.min(BARB.share, BARB.most / (strength * ARROW_SPACING));
        brush.moveTo(tipX - dx, tipY - dy);
        brush.lineTo(tipX, tipY);
        for (const side of [-BARB.spread, BARB.spread]) {
          brush.moveTo(tipX, tipY);
          brush.lineTo(tipX - barb * (dx + side * dy), tipY - barb * (dy - side * dx));
        }
      }
    }
    [brush.strokeStyle, brush.lineWidth] = [color, 1];
    brush.stroke();
  }
}
