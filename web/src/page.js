// The whole page, as a report and the live page share it.

import { part } from "./dom.js";
import { clockText, figure, positionText } from "./format.js";
import { SeaMap } from "./map.js";
import { showOverview } from "./overview.js";
import { showProfiles } from "./profiles.js";
import { firstOutcome, likeliest, placeAt, transitOf, valueAt } from "./series.js";
import { Timeline } from "./timeline.js";
import { showWeights } from "./weights.js";
import { showWords } from "./words.js";

/** @returns {unknown} What the library put in the page. */
export function embeddedData() {
  return JSON.parse(part("data").textContent ?? "");
}

export class Page {
  map = new SeaMap();
  #timeline = new Timeline((time) => {
    this.map.showTime(time);
    this.#showTime(time);
  });
  /** @type {(time: number) => void} */
  #showTime = () => {};

  /** @param {Scene} scene */
  show(scene) {
    showWords(scene.story);
    showOverview(scene.story, (index) => this.#showOutcome(scene, index));
    this.#showOutcome(scene, firstOutcome(scene.story));
  }

  /**
   * @param {Scene} scene
   * @param {number} index
   */
  #showOutcome(scene, index) {
    const [places, outcome] = [scene.places, scene.story?.outcomes[index]];
    const main = likeliest(outcome);
    this.#timeline.setDuration(Math.max(0, ...(outcome?.routes ?? []).map(transitOf)));
    showWeights(scene, outcome);
    const moveCursors = showProfiles(places, outcome, (time) => this.#timeline.seek(time));
    this.#showTime = (time) => {
      if (!outcome || !main) return;
      const clock = clockText(places, outcome.departure, time);
      const third = main.depth.length ? figure(valueAt(main, main.depth, time)) : "";
      const depth = third && (places.geographic ? `, ${third} m down` : `, z = ${third}`);
      part("clock").textContent = clock;
      part("time").setAttribute("aria-valuetext", clock);
      part("position").textContent = positionText(places, placeAt(main, time)) + depth;
      moveCursors(time);
    };
    this.map.show(scene, outcome, this.#timeline.time);
    this.#showTime(this.#timeline.time);
  }
}
