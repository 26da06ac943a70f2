// These functions translate between the daemon's ways to write a color and the screen's.

const clamp = (value) => Math.max(0, Math.min(255, Math.round(value)));

const toHex = (rgb) => "#" + rgb.map((it) => it.toString(16).padStart(2, "0")).join("");

export const kelvinOf = (color) => color?.endsWith("K") ? parseInt(color) : null;

/** Only for swatches: a smooth curve near the black body's. The preview has the real light. */
function fromKelvin(kelvin) {
  const warmth = 1e6 / kelvin - 152; // mired from the screen's white
  if (warmth < 0) return [255 + 0.95 * warmth, 250 + 0.58 * warmth, 255].map(clamp);
  return [255, 250 * Math.exp(-warmth / 600), 255 * Math.exp(-warmth / 220)].map(clamp);
}

/** Of "#rrggbb", "#rrggbbww" or "2700K". */
function toRgb(color) {
  if (kelvinOf(color)) return fromKelvin(kelvinOf(color));
  const [red, green, blue, white = 0] = color.match(/\w\w/g).map((it) => parseInt(it, 16));
  return [red, green, blue].map((it) => clamp(it + white));
}

export const toCss = (color) => toHex(toRgb(color));

/** A background that shows each of the colors as a band. */
export function toBands(colors) {
  const edge = (index) => `${100 * index / colors.length}%`;
  const bands = colors.map((it, index) => `${toCss(it)} ${edge(index)} ${edge(index + 1)}`);
  return `linear-gradient(to right, ${bands})`;
}

/** At full value: the brightness slider does the dimming. */
export function fromWheel(hue, saturation) {
  const part = (offset) => {
    const sector = (offset + hue / 60) % 6;
    return clamp(255 * (1 - saturation * Math.max(0, Math.min(sector, 4 - sector, 1))));
  };
  return toHex([part(5), part(3), part(1)]);
}

/** The hue in degrees, and the saturation from 0 to 1. */
export function toWheel(color) {
  const [red, green, blue] = toRgb(color);
  const most = Math.max(red, green, blue), range = most - Math.min(red, green, blue);
  if (!range) return [0, 0];
  let sector = 4 + (red - green) / range;
  if (most === red) sector = 6 + (green - blue) / range;
  else if (most === green) sector = 2 + (blue - red) / range;
  return [60 * sector % 360, range / most];
}
