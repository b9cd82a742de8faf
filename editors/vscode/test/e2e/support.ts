import { setTimeout } from "node:timers/promises";
import { chromium, type Browser } from "playwright-core";

/** Generous, for a slow machine. Only a test that fails waits this long. */
export const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 60_000);

/** Tries `check` until it throws no more. */
export async function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
      await setTimeout(100);
    }
  }
}

export function required(variable: string): string {
  const value = process.env[variable];
  if (value === undefined) {
    throw new Error(`${variable} is not set; run this test through editors/test.sh`);
  }
  return value;
}

/** A browser that can reach this machine and no other. */
export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: required("CHROMIUM"),
    args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}
