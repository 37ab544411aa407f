// The map: its layers, drawn together.

import { Basemap } from "./basemap.js";
import { Camera } from "./camera.js";
import { part } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import { drawGraticule } from "./graticule.js";
import { showLegend } from "./legend.js";
import { Markers } from "./markers.js";
import { likeliest, valueAt } from "./series.js";
import { drawTracks, drawVehicles } from "./tracks.js";

export class SeaMap {
  camera = new Camera();
  markers = new Markers();
  #basemap = new Basemap(this.camera);
  /** @type {Scene | undefined} */
  #scene;
  /** @type {Outcome | undefined} */
  #outcome;
  #time = 0;
  /** Called when the markers have moved on the screen. */
  onRedraw = () => {};

  constructor() {
    listenForGestures(this.camera, () => this.#draw());
    // In the next frame, since drawing can change the height that is being observed.
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(part("map"));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#draw());
  }

  get #sensing() {
    return this.#scene?.story?.sensing[this.#outcome?.sensing ?? 0];
  }

  /**
   * @param {Scene} scene
   * @param {Outcome | undefined} outcome
   * @param {number} time Since its departure.
   */
  show(scene, outcome, time) {
    [this.#scene, this.#outcome, this.#time] = [scene, outcome, time];
    showLegend(scene, outcome?.routes ?? [], this.#sensing);
    this.#draw();
  }

  /** @param {number} time */
  showTime(time) {
    this.#time = time;
    if (!this.#scene) return;
    const [{ min, max }, voyage] = [this.#scene.places, likeliest(this.#outcome)];
    const level = voyage?.depth.length ? (valueAt(voyage, voyage.depth, time) - min[2]) / (max[2] - min[2]) : 0;
    this.#basemap.draw(this.#scene, this.#sensing, (this.#outcome?.delay ?? 0) + time, level);
    drawVehicles(this.camera, this.#outcome?.routes ?? [], time);
  }

  drawMarkers() {
    this.markers.draw(this.camera, this.#scene?.markers ?? [], this.#sensing?.weights ?? []);
    this.onRedraw();
  }

  #draw() {
    const [camera, element] = [this.camera, part("map")];
    if (!this.#scene) return;
    [camera.aspect, camera.width] = [this.#scene.places.aspect, element.clientWidth];
    element.style.setProperty("--ideal-height", `${Math.round(camera.idealHeight)}px`);
    camera.height = element.clientHeight;
    camera.pan([0, 0]);
    element.classList.toggle("zoomed", camera.zoom > 1);
    drawGraticule(camera, this.#scene.places);
    drawTracks(camera, this.#scene.places, this.#outcome?.routes ?? []);
    this.drawMarkers();
    this.showTime(this.#time);
  }
}
