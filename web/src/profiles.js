// Leakage rate, variance and depth against time, linked to the map by a cursor.

import { fillPart, html, seriesClass } from "./dom.js";
import { figure, titled } from "./format.js";
import { Plot, rangeOf } from "./plot.js";
import { likeliest, transitOf, valueAt } from "./series.js";

/**
 * @param {Voyage} voyage
 * @param {number[]} values
 * @returns {Xy[]}
 */
function againstTime(voyage, values) {
  return values.map((value, index) => [(transitOf(voyage) * index) / (values.length - 1), value]);
}

/**
 * @param {Places} places
 * @param {Outcome | undefined} outcome
 * @param {(time: number) => void} seek
 * @returns {(time: number) => void} What moves the cursors.
 */
export function showProfiles(places, outcome, seek) {
  const [voyages, main] = [outcome?.routes ?? [], likeliest(outcome)];
  const across = rangeOf([0, ...voyages.map(transitOf)]);
  const [top, bottom] = [places.min[2], places.max[2]];
  /** @type {["rate" | "variance" | "depth", string][]} */
  const quantities = [
    ["rate", titled("Leakage rate", places.rate_unit)],
    ["variance", "Variance of the current's estimate"],
    ["depth", places.geographic ? "Depth (m)" : "z"],
  ];
  const plots = quantities.flatMap(([key, title]) => {
    if (!main?.[key].length) return [];
    /** @type {Xy} */
    const column = places.geographic ? [bottom, top] : [top, bottom];
    const up = key === "depth" ? column : rangeOf([0, ...voyages.flatMap((voyage) => voyage[key])], 0.05);
    const plot = new Plot(title, { across, up, height: 104 });
    if (key === "depth" && main.floor.length) {
      plot.line([[0, bottom], ...againstTime(main, main.floor), [transitOf(main), bottom]], "floor");
    }
    for (const [index, voyage] of voyages.entries())
      plot.line(againstTime(voyage, voyage[key]), `curve ${seriesClass(index)}`);
    plot.onPress(seek);
    return [{ plot, point: (/** @type {number} */ time) => plot.point(time, figure(valueAt(main, main[key], time))) }];
  });
  const caption = html("p", { class: "axis-title" }, titled("time since departure", places.time_unit));
  fillPart(
    "profiles",
    plots.length ? [html("h2", {}, "Along the route"), ...plots.map(({ plot }) => plot.element), caption] : [],
  );
  return (time) => {
    for (const { point } of plots) point(time);
  };
}
