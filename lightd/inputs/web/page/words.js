// These functions put numbers, times and names into the words that people read.

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const percent = (share) => `${share && Math.max(1, Math.round(100 * share))}%`;

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const sentence = (text) => capital(text).replace(/\.?$/, ".");

export function amps(ma) {
  return ma < 1000 ? `${Math.round(ma)} mA` : `${Number((ma / 1000).toFixed(2))} A`;
}

export function duration(seconds) {
  if (seconds <= 59) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60), hours = Math.floor(minutes / 60);
  return [hours && `${hours} h`, minutes % 60 && `${minutes % 60} min`].filter(Boolean).join(" ");
}

/** Such as "tomorrow at 6:40", by the clock of this browser. */
export function moment(date) {
  const midnight = (it) => new Date(it).setHours(0, 0, 0, 0);
  const days = Math.round((midnight(date) - midnight(Date.now())) / 86_400_000);
  const form = days > 0 && days < 7 ? { weekday: "long" } : { day: "numeric", month: "long" };
  const day = ["today", "tomorrow"][days] ?? `on ${date.toLocaleDateString("en", form)}`;
  return `${day} at ${date.toLocaleTimeString([], { hour: "numeric", minute: "2-digit" })}`;
}

const PLAIN_LETTERS = { Ø: "O", Ł: "L", Đ: "D", Æ: "AE", Œ: "OE" }; // Unicode does not split these

/** For searching: without case or accents, so that "kuche" finds "Küche". */
export function plain(text) {
  const letters = text.normalize("NFKD").toUpperCase().replace(/[\p{M}\p{Cf}]/gu, "");
  return letters.replace(/[ØŁĐÆŒ]/g, (it) => PLAIN_LETTERS[it]).replace(/[\s_-]+/g, " ").trim();
}
