// Both sides' weights, as bars.

import { fillPart, html, seriesClass } from "./dom.js";

const MOST_BARS = 12;

/**
 * @param {string} name
 * @param {number} weight
 * @param {string} className
 */
function weightBar(name, weight, className) {
  const bar = html("span", { class: className });
  bar.style.width = `${100 * weight}%`;
  const amount = html("span", { class: "value" }, `${(100 * weight).toFixed(1)}%`);
  return html(
    "li",
    {},
    html("span", { class: "name", title: name }, name),
    html("span", { class: "bar" }, bar),
    amount,
  );
}

/**
 * @param {Scene} scene
 * @param {Outcome | undefined} outcome
 */
export function showWeights({ story, markers }, outcome) {
  const sensing = story?.sensing[outcome?.sensing ?? 0];
  const sites = markers.filter(({ thing }) => thing === "site");
  const isGame = outcome?.routes.some(({ probability }) => probability !== null);
  if (!outcome || sensing?.weights.length !== sites.length || (sites.length < 2 && !isGame))
    return fillPart("weights", []);

  const used = sites
    .map(({ name, index }) => ({ name, weight: sensing.weights[index] }))
    .filter(({ weight }) => weight > 0);
  const heaviest = used.toSorted((a, b) => b.weight - a.weight).slice(0, MOST_BARS);
  const parts = [
    html("h2", {}, `Where the defender listens (${sensing.weight_name})`),
    html(
      "ul",
      { class: "bars", id: "site-weights" },
      ...heaviest.map(({ name, weight }) => weightBar(name, weight, "sensed")),
    ),
  ];
  if (heaviest.length < sites.length)
    parts.push(html("p", { class: "aside" }, `${used.length} of ${sites.length} sites are in use.`));
  if (isGame) {
    const bars = outcome.routes.map(({ probability }, index) =>
      weightBar(`route ${index + 1}`, probability ?? 0, seriesClass(index)),
    );
    parts.push(
      html("h2", {}, "Which route the vehicle takes (probability)"),
      html("ul", { class: "bars", id: "route-weights" }, ...bars),
    );
  }
  fillPart("weights", parts);
}
