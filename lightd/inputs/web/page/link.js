// The connection to the daemon. live.py describes the messages.

const RETRY_MS = 1000;
const SILENCE_MS = 5000; // the daemon speaks every second

export class Link {
  #socket = null;
  #timer;
  #attempt = 0;
  #waiting = new Map(); // by key, the newest request of each control
  #sent = null;
  #answered = new Set(); // the keys whose change the daemon's state is yet to show
  #watched = [];
  #on;

  /** `on` has the callbacks `state`, `picture`, `refused`, `away` and `locked`. */
  constructor(on) {
    this.#on = on;
    // A page that nobody sees costs the Pi and the phone nothing.
    document.addEventListener("visibilitychange", () => {
      if (document.hidden) this.#drop();
      else this.connect();
    });
  }

  async connect() {
    this.#drop();
    const attempt = this.#attempt;
    this.#expect(2 * SILENCE_MS);
    const session = await fetch("session").then((it) => it.json()).catch(() => ({}));
    if (attempt !== this.#attempt) return;
    if (session.unlocked) {
      this.#open();
    } else if (session.unlocked === false) {
      this.#drop();
      this.#on.locked();
    } else {
      this.#lost();
    }
  }

  /** Returns why not, or nothing if the password was right. */
  async unlock(password) {
    const headers = { "Content-Type": "application/json" };
    const request = { method: "POST", headers, body: JSON.stringify({ password }) };
    const reply = await fetch("session", request).then((it) => it.json()).catch(() => ({}));
    if (!reply.ok) return reply.message ?? "lightd is not answering";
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
      this.#expect(SILENCE_MS);
      if (typeof data !== "string") return this.#readPictures(data);
      const message = JSON.parse(data);
      if (message.changes) this.#readChanges(message.changes);
      else this.#readReply(message);
    };
  }

  #readChanges(changes) {
    const wasAnswered = this.#answered.size > 0;
    this.#answered.clear();
    this.#on.state(changes, wasAnswered);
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
    if (this.#sent || !this.#waiting.size || !this.#isOpen) return;
    [this.#sent] = this.#waiting.values();
    this.#waiting.delete(this.#sent.key);
    this.#socket.send(JSON.stringify(this.#sent.request));
  }

  #expect(withinMs) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lost(), withinMs);
  }

  #lost() {
    this.#drop();
    this.#waiting.clear(); // a tap must not take effect minutes later
    this.#on.away();
    this.#timer = setTimeout(() => this.connect(), RETRY_MS);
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
