// Calls to the server, and the state of its folder. Each write says which state it was made from.

const POLL_MS = 1500;

/** Its `kind` is the server's, or "away" if there was no answer. `path` leads to the field at fault. */
export class Refusal extends Error {
  constructor({ kind, text, path }) {
    super(text);
    Object.assign(this, { kind, path: path ?? [] });
  }
}

async function call(method, path, query = {}, body = undefined) {
  const address = `/api/${path}?${new URLSearchParams(query)}`;
  const isJson = body !== undefined && !(body instanceof Blob);
  const options = isJson ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } } : { body };
  let response;
  try {
    response = await fetch(address, { method, ...options });
  } catch {
    throw new Refusal({ kind: "away", text: "bfsp does not answer. Is it still running?" });
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok)
    throw new Refusal(answer.error ?? { kind: "bug", text: `bfsp answered with error ${response.status}` });
  return answer;
}

export const get = (path, query) => call("GET", path, query);
export const post = (path, body = {}) => call("POST", path, {}, body);
export const putFile = (path, file, query = {}) => call("PUT", path, { name: file.name, ...query }, file);

/** It sends "change" for a new state, "foreign" if this tab did not cause it, and "link". */
class Folder extends EventTarget {
  state = null;
  /** The refusal that keeps the state from being read, if any. */
  trouble = null;
  #writes = 0;
  #turn = 0;

  on(kind, handle) {
    this.addEventListener(kind, handle);
  }

  #adopt(state) {
    if (JSON.stringify(state) === JSON.stringify(this.state)) return;
    this.state = state;
    this.dispatchEvent(new Event("change"));
  }

  async refresh(isExpected = false) {
    const turn = ++this.#turn;
    const [state, trouble] = await get("state").then(
      (found) => [found, null],
      (refusal) => [null, refusal],
    );
    if (trouble?.kind !== this.trouble?.kind) {
      this.trouble = trouble;
      this.dispatchEvent(new Event("link"));
    }
    // An answer that crossed a write, or a later reading, may be older than what is shown.
    if (!state || this.#writes || turn !== this.#turn) return;
    const isForeign =
      !isExpected && this.state && state.revision !== this.state.revision && this.state.job?.status !== "running";
    this.#adopt(state);
    if (isForeign) this.dispatchEvent(new Event("foreign"));
  }

  async #write(send) {
    this.#writes++;
    let answer;
    try {
      answer = await send();
    } finally {
      this.#writes--;
      this.#turn++;
      if (answer?.versions) this.#adopt(answer);
      else await this.refresh(true);
    }
    return answer;
  }

  write(path, body = {}, method = "POST") {
    return this.#write(() => call(method, path, {}, { revision: this.state.revision, ...body }));
  }

  upload(file, role) {
    return this.#write(() => putFile("upload", file, { role, revision: this.state.revision }));
  }

  /** For a trial, which saves nothing, but must start from what is shown. */
  async trial(path, body) {
    try {
      return await post(path, { revision: this.state.revision, ...body });
    } catch (refusal) {
      if (refusal.kind === "stale") await this.refresh(true);
      throw refusal;
    }
  }

  async watch() {
    await this.refresh();
    setInterval(() => document.hidden || this.refresh(), POLL_MS);
    for (const kind of ["focus", "visibilitychange"]) window.addEventListener(kind, () => this.refresh());
  }
}

export const folder = new Folder();

/** Calls `onNews` with a search's job until that ends, and gives it then. */
export async function followJob(onNews) {
  for (let seen = 0; ; ) {
    const job = await get("job", { seen });
    if (job.status !== "running") return job;
    seen = job.serial;
    onNews(job);
    await new Promise((resolve) => setTimeout(resolve, 250));
  }
}
