// The link is the page's connection to the daemon. live.py describes the messages.

const RETRY_MS = 1000;
const LOCKED_RETRY_MS = 3000; // to notice that the password was removed
const SILENCE_MS = 5000; // the daemon speaks every second
const SILENT = "lightd is not answering. Trying again";

export class Link {
  #socket = null;
  #timer;
  #attempt = 0;
  #waiting = new Map(); // by key, the newest request of each control
  #sent = null;
  #answered = new Set(); // the keys whose change the daemon's state is yet to show
  #watched = [];
  #on;

  /** `on` has the callbacks `state`, `picture`, `refused`, `stale`, `away` and `locked`. */
  constructor(on) {
    this.#on = on;
    // A page that nobody sees costs the Pi and the phone nothing.
    const follow = () => {
      if (this.#isOpen) this.#flush();
      this.#waiting.clear();
      this.#drop();
      on.stale();
      if (!document.hidden) this.connect();
    };
    document.addEventListener("visibilitychange", follow);
    document.addEventListener("resume", follow);
    addEventListener("online", follow);
    addEventListener("pageshow", ({ persisted }) => persisted && follow());
  }

  async connect() {
    this.#drop();
    const attempt = this.#attempt;
    this.#expect();
    const session = await askSession();
    if (attempt !== this.#attempt) return;
    if (session.unlocked) {
      this.#open();
    } else if (session.unlocked === false) {
      this.#retry(LOCKED_RETRY_MS);
      this.#on.locked();
    } else {
      this.#lost(session.message);
    }
  }

  /** Returns why not, or nothing if the password was right. */
  async unlock(password) {
    const headers = { "Content-Type": "application/json" };
    const reply = await askSession({ method: "POST", headers, body: JSON.stringify({ password }) });
    if (!reply.ok) return reply.message;
    await this.connect();
  }

  /**
   * One request is under way at a time, and a newer one of the same key replaces one that waits.
   * So a dragged slider builds no queue.
   */
  send(key, request, then) {
    this.#waiting.delete(key);
    this.#waiting.set(key, { key, request, then });
    this.#pump();
  }

  /** While it is, the daemon's state is older than what the control shows. */
  isPending(key) {
    return this.#waiting.has(key) || this.#sent?.key === key || this.#answered.has(key);
  }

  watch(names) {
    this.#watched = names;
    if (this.#isOpen) this.#socket.send(JSON.stringify({ watch: names }));
  }

  get #isOpen() {
    return this.#socket?.readyState === WebSocket.OPEN;
  }

  #open() {
    const socket = this.#socket = new WebSocket(
      new URL("live", location.href.replace("http", "ws")),
    );
    socket.binaryType = "arraybuffer";
    socket.onclose = () => this.#lost();
    socket.onmessage = ({ data }) => {
      this.#expect();
      if (typeof data !== "string") return this.#readPictures(data);
      const message = JSON.parse(data);
      if (message.changes) this.#readChanges(message.changes);
      else this.#readReply(message);
    };
  }

  #readChanges(changes) {
    this.#answered.clear();
    this.#on.state(changes);
    if ("" in changes) this.watch(this.#watched); // a new connection, or perhaps new targets
    this.#pump();
  }

  #readReply(reply) {
    const { key, then } = this.#sent;
    this.#sent = null;
    this.#answered.add(key);
    if (reply.ok) then?.(reply);
    else this.#on.refused(reply.message);
    this.#pump();
  }

  #readPictures(buffer) {
    const view = new DataView(buffer), decoder = new TextDecoder();
    for (let at = 0; at < buffer.byteLength;) {
      const name = new Uint8Array(buffer, at + 6, view.getUint16(at));
      const rgb = new Uint8Array(buffer, at + 6 + name.length, view.getUint32(at + 2));
      this.#on.picture(decoder.decode(name), rgb);
      at += 6 + name.length + rgb.length;
    }
  }

  #pump() {
    const isSending = Boolean(this.#sent) || this.#waiting.size + this.#answered.size > 0;
    document.body.toggleAttribute("data-sending", isSending);
    if (this.#sent || !this.#waiting.size || !this.#isOpen) return;
    [this.#sent] = this.#waiting.values();
    this.#waiting.delete(this.#sent.key);
    this.#socket.send(JSON.stringify(this.#sent.request));
  }

  /** The last place of a drag still counts, if the page is left at once. */
  #flush() {
    for (const { request } of this.#waiting.values()) this.#socket.send(JSON.stringify(request));
  }

  #expect() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lost(), SILENCE_MS);
  }

  #lost(why = SILENT) {
    this.#retry(RETRY_MS);
    this.#on.away(why);
  }

  #retry(afterMs) {
    if (this.#sent || this.#waiting.size) this.#on.refused("your last change may not have arrived");
    this.#waiting.clear(); // a tap must not take effect minutes later
    this.#drop();
    this.#timer = setTimeout(() => this.connect(), afterMs);
  }

  #drop() {
    clearTimeout(this.#timer);
    this.#attempt += 1;
    if (this.#socket) {
      this.#socket.onclose = this.#socket.onmessage = null;
      this.#socket.close();
    }
    this.#socket = this.#sent = null;
  }
}

/** For a request: those of these keys that a part of the status has a value for. */
export function fieldsOf(part, keys) {
  return Object.fromEntries(keys.map((key) => [key, part[key] ?? undefined]));
}

/** The daemon's answer, or else a `message` that says why there is none. */
async function askSession(request) {
  const address = `session?${new URLSearchParams({ origin: location.origin })}`;
  const response = await fetch(address, request).catch(() => null);
  if (!response) return { message: SILENT };
  const message = `something in front of lightd answered with HTTP status ${response.status}`;
  return { message, ...await response.json().catch(() => ({})) };
}
