// The answer in a sentence, its doubts, and the details.

import { fillPart, html, part } from "./dom.js";

/**
 * @param {string} kind
 * @param {string} text
 */
function notice(kind, text) {
  return html("li", { class: kind.toLowerCase() }, html("strong", {}, kind), ` ${text}`);
}

/** @param {string[][]} rows */
function summaryTable([header, ...rows]) {
  const head = html("thead", {}, html("tr", {}, ...header.map((name) => html("th", { scope: "col" }, name))));
  const body = html("tbody", {}, ...rows.map((row) => html("tr", {}, ...row.map((cell) => html("td", {}, cell)))));
  return html("div", { class: "scrolls", tabindex: 0 }, html("table", {}, head, body));
}

/** @param {Story | null} story */
export function showWords(story) {
  part("headline").textContent = story?.headline ?? "There is no answer yet.";
  if (!story) return;
  fillPart("notices", [
    ...(story.incomplete ? [notice("Incomplete", "The run was stopped early, and this is what was ready.")] : []),
    ...story.doubts.map((text) => notice("Doubt", text)),
    ...story.warnings.map((text) => notice("Note", text)),
  ]);
  const lines = story.summary.flatMap((block) =>
    "label" in block ? html("div", {}, html("dt", {}, block.label), html("dd", {}, block.text)) : [],
  );
  const tables = story.summary.flatMap((block) => ("rows" in block ? summaryTable(block.rows) : []));
  fillPart("summary", [html("h2", {}, "Details"), html("dl", {}, ...lines), ...tables]);
}
