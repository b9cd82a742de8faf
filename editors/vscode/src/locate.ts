// Finds the server's program.

import { homedir } from "node:os";
import path from "node:path";
import which from "which";

const PROGRAM = "sif-lsp";

export interface Places {
  /** The value of `sif.server.path`: a program's name, or a path. */
  setting: string;
  /** Where a relative path starts. */
  workspace: string | undefined;
  /** Folders from which nothing may be run. */
  untrusted: string[];
  extension: string;
}

/**
 * The program that the setting names, or else the bundled one, or else the one on the PATH.
 * A program in an untrusted folder is passed over, however it is reached.
 */
export async function locateServer({ setting, workspace, untrusted, extension }: Places): Promise<string> {
  const isTrusted = (program: string): boolean => !untrusted.some((folder) => holds(folder, program));
  const named = resolve(setting, workspace);
  if (setting !== "" && (!path.isAbsolute(named) || isTrusted(named))) {
    const found = await executables(named);
    if (found.length === 0) {
      throw new Error(`The setting sif.server.path names "${setting}", which is not a program.`);
    }
    const trusted = found.find(isTrusted);
    if (trusted !== undefined) {
      return trusted;
    }
  }
  const [bundled] = await executables(path.join(extension, "server", PROGRAM));
  const found = bundled ?? (await executables(PROGRAM)).find(isTrusted);
  if (found === undefined) {
    const where = untrusted.length > 0 ? " outside this untrusted folder" : "";
    throw new Error(
      `${PROGRAM} is not on the PATH${where}. Install it with "cargo install --path ." in a checkout of sif-tools, ` +
        "or give its place in the setting sif.server.path.",
    );
  }
  return found;
}

function resolve(setting: string, workspace: string | undefined): string {
  if (/^~[\\/]/.test(setting)) {
    return path.join(homedir(), setting.slice(1));
  }
  const isBareName = path.basename(setting) === setting;
  return isBareName ? setting : path.resolve(workspace ?? homedir(), setting);
}

async function executables(program: string): Promise<string[]> {
  const found = await which(program, { nothrow: true, all: true });
  return (found ?? []).map((file) => path.resolve(file));
}

function holds(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}
