// A preview draws a light: each LED as a dot where there is room, over a blurred copy as its glow.

const UNLIT = 30; // the gray of a dark LED, so that a strip that is off can be seen
const DIMMEST = 90; // an LED's lowest step is plain to see in a room, and on a screen it is black
const LARGEST_PX = 26; // from one LED to the next
const SMALLEST_DOT_PX = 6; // closer than this, LEDs merge into a band
const BAND_PX = 12;
const TALLEST_PX = 200;

export class Preview {
  #stage;
  #glow;
  #leds;
  #dots = document.createElement("canvas");
  #shape = null;
  #fitted = "";
  #image = null;
  #rgb = new Uint8Array();
  #isDue = false;

  constructor(stage) {
    this.#stage = stage;
    [this.#glow, this.#leds] = stage.querySelectorAll("canvas");
    new ResizeObserver(() => this.#drawSoon()).observe(stage);
  }

  reshape(pixels, width) {
    if (pixels === this.#shape?.pixels && width === this.#shape.width) return;
    this.#shape = { pixels, width };
    this.#drawSoon();
  }

  show(rgb) {
    this.#rgb = rgb;
    this.#drawSoon();
  }

  /** Only the newest picture is drawn, however many came since the screen's last frame. */
  #drawSoon() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      const room = this.#stage.firstElementChild.clientWidth;
      if (!room || !this.#shape) return;
      this.#fit(room);
      this.#draw();
    });
  }

  #fit(room) {
    const { pixels, width } = this.#shape, scale = Math.min(devicePixelRatio, 3);
    const wanted = [room, pixels, width, scale].join();
    if (wanted === this.#fitted) return;
    this.#fitted = wanted;
    // A long strip is folded, so that a single lit LED still has a place on the screen.
    const columns = width ?? Math.ceil(pixels / Math.min(Math.ceil(pixels / room), 12));
    const rows = Math.ceil(pixels / columns);
    const across = Math.min(room / columns, LARGEST_PX, TALLEST_PX / rows);
    const hasDots = across >= SMALLEST_DOT_PX;
    const down = hasDots || width ? across : BAND_PX;
    this.#image = new ImageData(columns, rows);
    [this.#glow.width, this.#glow.height] = [columns, rows];
    for (const canvas of [this.#leds, this.#dots]) {
      canvas.width = Math.ceil(columns * across * scale);
      canvas.height = Math.ceil(rows * down * scale);
    }
    for (const { style } of [this.#glow, this.#leds]) {
      [style.width, style.height] = [`${columns * across}px`, `${rows * down}px`];
    }
    this.#stage.classList.toggle("matrix", rows > 2);
    this.#drawDots(columns, rows, hasDots);
  }

  #drawDots(columns, rows, hasDots) {
    const pen = this.#dots.getContext("2d"), { pixels, width } = this.#shape;
    const across = this.#dots.width / columns, down = this.#dots.height / rows;
    for (let row = 0; row < rows; row++) {
      const count = Math.min(columns, pixels - row * columns);
      if (!hasDots) pen.rect(0, row * down, count * across, width ? down : 0.75 * down);
      for (let column = 0; hasDots && column < count; column++) {
        const x = (column + 0.5) * across, y = (row + 0.5) * down;
        pen.moveTo(x, y);
        pen.arc(x, y, 0.4 * across, 0, 2 * Math.PI);
      }
    }
    pen.fill();
  }

  #draw() {
    const { data } = this.#image, rgb = this.#rgb;
    for (let from = 0, to = 0; to < data.length; from += 3, to += 4) {
      const red = rgb[from] ?? 0, green = rgb[from + 1] ?? 0, blue = rgb[from + 2] ?? 0;
      const most = Math.max(red, green, blue);
      const gain = most && Math.max(1, DIMMEST / most + 0.5), gray = most ? 0 : UNLIT;
      data[to] = gain * red + gray;
      data[to + 1] = gain * green + gray;
      data[to + 2] = gain * blue + gray;
      data[to + 3] = 255;
    }
    this.#glow.getContext("2d").putImageData(this.#image, 0, 0);
    const pen = this.#leds.getContext("2d"), { width, height } = this.#leds;
    pen.imageSmoothingEnabled = false;
    pen.globalCompositeOperation = "copy";
    pen.drawImage(this.#glow, 0, 0, width, height);
    pen.globalCompositeOperation = "destination-in";
    pen.drawImage(this.#dots, 0, 0);
  }
}
