// Tells a CUTEst problem from the other files that end in `.sif`, chiefly Elmer's.

export const LINES_TO_READ = 400;

/** An MPS file may leave its NAME card out. */
const FIRST_CARD = /^(NAME(\s+[^\s=]|\s*$)|ROWS\s*$)/;
const ELMER_BLOCK =
  /^\s*(header\s*(::|$)|simulation\s*$|check keywords|(body|solver|material|boundary condition)\s+\d+\s*$)/i;

/** Judges by the first decisive line. A new or badly broken file has none, and is `"unknown"`. */
export function detectFormat(head: string): "cutest" | "foreign" | "unknown" {
  if (head.trimStart().startsWith("<")) {
    return "foreign";
  }
  for (const line of head.split(/\r?\n/)) {
    if (FIRST_CARD.test(line)) {
      return "cutest";
    }
    if (ELMER_BLOCK.test(line)) {
      return "foreign";
    }
  }
  return "unknown";
}

/** Whether a `.mod` file may be a model, and so is worth starting the server for, which has the last word. */
export function declaresModel(head: string): boolean {
  return /^\s*(var|param|set)\s/m.test(head);
}
