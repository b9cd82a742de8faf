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
  extension: string;
}

/** The program that the setting names, or else the bundled one, or else the one on the PATH. */
export async function locateServer({ setting, workspace, extension }: Places): Promise<string> {
  if (setting !== "") {
    const found = await executable(resolve(setting, workspace));
    if (found === null) {
      throw new Error(`The setting sif.server.path names "${setting}", which is not a program.`);
    }
    return found;
  }
  const found = (await executable(path.join(extension, "server", PROGRAM))) ?? (await executable(PROGRAM));
  if (found === null) {
    throw new Error(
      `${PROGRAM} is not on the PATH. Install it with "cargo install --path ." in a checkout of sif-tools, ` +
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

function executable(program: string): Promise<string | null> {
  return which(program, { nothrow: true });
}
