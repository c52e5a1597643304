// The page's side of the worker. It works on the newest state, and drops answers to older ones.

// A running computation cannot be interrupted, so Python restarts if one holds up a newer state.
const PATIENCE = 20_000; // milliseconds

export class Engine {
  #worker;
  #wanted = null;
  #busy = false;
  #warm = false;
  #deadline;

  /** `listener` gets each answer: first the results, and then the derivation. */
  constructor(listener) {
    this.listener = listener;
  }

  get warm() {
    return this.#warm;
  }

  /** With null, nothing more is wanted. */
  request(state) {
    this.#wanted = structuredClone(state);
    if (!state) return;
    if (!this.#busy) this.#send("results");
    else if (this.#warm) this.#hurry();
  }

  #hurry() {
    this.#deadline ??= setTimeout(() => this.#restart(), PATIENCE);
  }

  #send(task) {
    const state = this.#wanted;
    this.#busy = true;
    this.#worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    this.#worker.onerror = () => {
      this.#stop();
      this.listener({ error: "Python could not be loaded" });
    };
    this.#worker.onmessage = ({ data }) => {
      if (data.begun) {
        this.#warm = true;
        if (state !== this.#wanted) this.#hurry();
        return;
      }
      this.#rest();
      if (state === this.#wanted) {
        if (task === "results" && !data.error) this.#send("derivation");
        this.listener(data);
      } else if (this.#wanted) {
        this.#send("results");
      }
    };
    this.#worker.postMessage({ task, state });
  }

  #rest() {
    clearTimeout(this.#deadline);
    this.#deadline = undefined;
    this.#busy = false;
  }

  #stop() {
    this.#rest();
    this.#worker.terminate();
    this.#worker = undefined;
    this.#warm = false;
  }

  #restart() {
    this.#stop();
    if (this.#wanted) this.#send("results");
  }
}
