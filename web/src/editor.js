// The live page: its tools, and what it does with each reply.

import { Controls } from "./controls.js";
import { button, fillPart, html, part } from "./dom.js";
import { Dragging } from "./dragging.js";
import { embeddedData, Page } from "./page.js";
import { Session } from "./session.js";

/** @type {[Question, string][]} */
const QUESTIONS = [
  ["route", "Quietest"],
  ["fastest", "Fastest"],
  ["game", "Game"],
];
const HINT = "Drag a marker, or focus it and use the arrow keys.";

/** @param {Download | null} file */
function saveFile(file) {
  if (!file) return;
  const link = html("a", { href: URL.createObjectURL(new Blob([file.text])), download: file.name });
  link.click();
  URL.revokeObjectURL(link.href);
}

class Editor {
  #page = new Page();
  /** @type {Scene | undefined} */
  #scene;
  /** @type {Controls | undefined} */
  #controls;
  /** @type {Fault | null} One that is shown on the map. */
  #fault = null;
  /** @type {Reply | undefined} The full reply to the latest query, once it has come. */
  #settled;
  #buttons = {
    undo: button("Undo", () => this.session.undo()),
    remove: button("Remove", () => this.dragging.remove()),
    scenario: button("Scenario as TOML", () => saveFile(this.#settled?.scenario_file ?? null), { class: "download" }),
    route: button("Route", () => saveFile(this.#settled?.route_file ?? null), { class: "download" }),
  };

  /** @param {Question} question */
  constructor(question) {
    this.session = new Session(question, {
      asked: (isCoarse) => this.#wait(isCoarse),
      answered: (reply, isCoarse, isLatest) => this.#show(reply, isCoarse, isLatest),
      failed: (message) => this.#showFault({ message, cause: null }),
    });
    this.dragging = new Dragging(this.#page.map, this.session, () => this.#enableButtons());
    this.#page.map.markers.editable = true;
    this.#page.map.onRedraw = () => this.#placeCallout();
    this.#addTools();
    this.session.solve();
  }

  #addTools() {
    const { undo, remove, scenario, route } = this.#buttons;
    const choices = QUESTIONS.map(([question, label]) => {
      const input = html("input", { type: "radio", name: "question", value: question });
      input.checked = question === this.session.question;
      input.addEventListener("change", () => {
        this.session.question = question;
        this.session.solve();
      });
      return html("label", {}, input, label);
    });
    const add = (/** @type {Thing} */ thing) =>
      button(`Add ${thing}`, () => this.session.commit({ action: "add", thing, at: this.#freePlace() }));
    const questions = html("div", { class: "segments", role: "radiogroup", "aria-label": "Question" }, ...choices);
    fillPart("tools", [questions, add("site"), add("obstacle"), remove, undo, html("span", { id: "hint" }, HINT)]);
    fillPart("downloads", [scenario, route]);
    document.addEventListener("keydown", (event) => {
      const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
      if (event.key !== "z" || !(event.ctrlKey || event.metaKey) || isTyping) return;
      event.preventDefault();
      this.session.undo();
    });
  }

  /** @returns {Xy} A place near the middle of the view that no marker covers. */
  #freePlace() {
    const [ROOM, GOLDEN_ANGLE] = [44, 2.4];
    const { camera } = this.#page.map;
    const [x, y] = camera.toPixels(camera.center);
    const taken = (this.#scene?.markers ?? []).map(({ at }) => camera.toPixels(at));
    const spiral = Array.from({ length: 40 }, (_, turn) => {
      const radius = (ROOM / 2) * Math.sqrt(turn);
      return /** @type {Xy} */ ([
        x + radius * Math.cos(turn * GOLDEN_ANGLE),
        y + radius * Math.sin(turn * GOLDEN_ANGLE),
      ]);
    });
    const isFree = (/** @type {Xy} */ [a, b]) => taken.every(([c, d]) => Math.hypot(a - c, b - d) >= ROOM);
    return camera.toShares(spiral.find(isFree) ?? [x, y]);
  }

  /** @param {boolean} isCoarse */
  #wait(isCoarse) {
    this.#settled = undefined;
    this.#enableButtons();
    if (!isCoarse) this.#setStatus("solving", "Solving…");
  }

  /**
   * @param {Reply} reply
   * @param {boolean} isCoarse
   * @param {boolean} isLatest
   */
  #show(reply, isCoarse, isLatest) {
    const [places, sea] = [reply.places ?? this.#scene?.places, reply.sea?.[1] ?? this.#scene?.sea];
    if (!places || !sea) return;
    // A marker that has been moved since this was asked stays where the user has it.
    const markers = this.#scene && (this.dragging.move || !isLatest) ? this.#scene.markers : reply.markers;
    this.#scene = { places, sea, markers, story: reply.story ?? this.#scene?.story ?? null };
    this.#settled = isLatest && !isCoarse ? reply : undefined;
    this.#controls ??= new Controls(this.session, places, reply.controls);
    if (isLatest) this.#controls.show(reply.controls);
    this.#buttons.route.textContent = `Route as ${places.geographic ? "GPX" : "CSV"}`;
    this.#page.show(this.#scene);
    this.#enableButtons();
    this.#showFault(reply.fault);
    if (reply.fault) return;
    if (isCoarse) this.#setStatus("coarse", "Coarse answer");
    else if (isLatest) this.#setStatus("full", "");
  }

  /** @param {Fault | null} fault */
  #showFault(fault) {
    this.#fault = this.#controls?.showFault(fault) ? null : fault;
    fillPart("callout", this.#fault ? [new Text(this.#fault.message)] : []);
    this.#placeCallout();
    if (fault) this.#setStatus("stale", this.#scene?.story ? "Last good answer" : "No answer");
  }

  /** Beside the marker that caused the fault, or else at the top of the map. */
  #placeCallout() {
    const GAP = 20;
    const [callout, { camera, markers }, cause] = [part("callout"), this.#page.map, this.#fault?.cause];
    let [x, y] = [camera.width / 2, 0];
    for (const [element, { thing, index, at }] of markers.shown) {
      const isCause = !!cause && "thing" in cause && cause.thing === thing && cause.index === index;
      element.classList.toggle("faulty", isCause);
      if (isCause) [x, y] = camera.toPixels(at);
    }
    if (!this.#fault) return;
    const top = y > camera.height / 2 ? y - GAP - callout.offsetHeight : y + GAP;
    const within = (/** @type {number} */ at, /** @type {number} */ most) => `${Math.max(Math.min(at, most), 0)}px`;
    callout.style.left = within(x - callout.offsetWidth / 2, camera.width - callout.offsetWidth);
    callout.style.top = within(top, camera.height - callout.offsetHeight);
  }

  /**
   * @param {"solving" | "coarse" | "full" | "stale"} state
   * @param {string} text
   */
  #setStatus(state, text) {
    document.body.dataset.state = state;
    fillPart("status", text ? [new Text(text)] : []);
  }

  #enableButtons() {
    const { undo, remove, scenario, route } = this.#buttons;
    undo.disabled = this.session.edits.length === 0;
    remove.disabled = !this.dragging.canRemove;
    scenario.disabled = !this.#settled?.scenario_file;
    route.disabled = !this.#settled?.route_file;
  }
}

new Editor(/** @type {{question: Question}} */ (embeddedData()).question);
