// The live page's edits, and its queries to the server.

/**
 * @typedef {object} SessionListener
 * @property {(isCoarse: boolean) => void} asked
 * @property {(reply: Reply, isCoarse: boolean, isLatest: boolean) => void} answered
 * @property {(message: string) => void} failed
 */

export class Session {
  /** @type {Edit[]} */
  edits = [];
  /** @type {Edit | null} The edit that is still being made, as by a drag. */
  #draft = null;
  /** @type {string | null} */
  #seaKey = null;
  #page = String(Math.random());
  /** The serial numbers of the last query sent, and of the last one shown. */
  #sent = 0;
  #shown = 0;
  #isCoarseUnderWay = false;
  #isDraftWaiting = false;

  /**
   * @param {Question} question
   * @param {SessionListener} listener
   */
  constructor(question, listener) {
    this.question = question;
    this.listener = listener;
  }

  /**
   * Asks for a coarse answer. Each query cancels the one before, so while one is under way the newest draft waits:
   * otherwise a steady drag would never see any.
   * @param {Edit} edit
   */
  async preview(edit) {
    this.#draft = edit;
    this.#isDraftWaiting = true;
    if (this.#isCoarseUnderWay) return;
    this.#isCoarseUnderWay = true;
    while (this.#isDraftWaiting) {
      this.#isDraftWaiting = false;
      await this.#ask(true);
    }
    this.#isCoarseUnderWay = false;
  }

  /** @param {Edit} edit */
  commit(edit) {
    this.edits.push(edit);
    this.solve();
  }

  undo() {
    if (this.edits.pop()) this.solve();
  }

  /** Drops any draft, and asks for the full answer. */
  solve() {
    [this.#draft, this.#isDraftWaiting] = [null, false];
    this.#ask(false);
  }

  /** @param {boolean} coarse */
  async #ask(coarse) {
    const serial = ++this.#sent;
    const edits = this.#draft ? [...this.edits, this.#draft] : this.edits;
    const query = { page: this.#page, serial, question: this.question, edits, coarse, sea: this.#seaKey };
    this.listener.asked(coarse);
    const reply = await this.#post(query);
    if (!reply || serial < this.#shown) return;
    this.#shown = serial;
    if (typeof reply === "string") return this.listener.failed(reply);
    this.#seaKey = reply.sea?.[0] ?? this.#seaKey;
    this.listener.answered(reply, coarse, serial === this.#sent && !this.#isDraftWaiting);
  }

  /**
   * @param {object} query
   * @returns {Promise<Reply | string | null>} The reply, what went wrong, or null if a newer query cancelled it.
   */
  async #post(query) {
    const CANCELLED = 204;
    try {
      const response = await fetch("answer", { method: "POST", body: JSON.stringify(query) });
      if (response.status === CANCELLED) return null;
      return await (response.ok ? response.json() : response.text());
    } catch {
      return "Quietwake is not answering. Run `quietwake view` again, and open the address that it prints.";
    }
  }
}
