// Figures as people read them.

const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function formatNumber(value: number): string {
  return threeDigits.format(value);
}

export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

export function formatDecibels(psnr: number | undefined): string {
  if (psnr === undefined) return "–";
  return Number.isFinite(psnr) ? `${psnr.toFixed(1)} dB` : "exact";
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Capitalised, unless it opens with a file's name, which keeps its letter case. */
export function asOpening(text: string): string {
  return /^\S*[./:]/.test(text) ? text : capitalised(text);
}

export function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

/** What to tell the user about `error`. The core's own messages already name the cause and the way out. */
export function explain(error: unknown): string {
  if (!(error instanceof Error)) return sentence(String(error));
  if (error.name === "RuntimeError" || error.name === "RangeError") {
    return "The work stopped, most likely for lack of memory. Try a smaller picture or another codec.";
  }
  if (error.name === "CompileError") {
    return "This browser cannot run depthlab, which needs WebAssembly with SIMD. Update it and try again.";
  }
  return sentence(asOpening(error.message));
}
