// Builds the .vsix. It is put together in a temporary folder, so that no build leaves a binary for the next.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const USAGE = `Usage: npm run package -- [OPTIONS]

  --server FILE      The sif-lsp to put inside. By default cargo builds it.
  --target PLATFORM  What FILE runs on, such as linux-x64, darwin-arm64 or win32-x64. By default this machine.
  --no-server        Put no server inside. The package then suits every platform.
  --out FILE         By default cutest-sif-PLATFORM.vsix, in the current folder.`;

const EXTENSION = path.resolve(__dirname, "..");
const REPOSITORY = path.resolve(EXTENSION, "../..");
const HOST = `${process.platform}-${process.arch}`;

async function main(): Promise<void> {
  const { values: options } = parseArgs({
    options: {
      server: { type: "string" },
      target: { type: "string" },
      "no-server": { type: "boolean" },
      out: { type: "string" },
      help: { type: "boolean" },
    },
  });
  if (options.help) {
    console.log(USAGE);
    return;
  }
  if (options["no-server"] && (options.server ?? options.target) !== undefined) {
    throw new Error("--no-server goes with neither --server nor --target");
  }
  const target = options["no-server"] ? undefined : (options.target ?? HOST);
  const packagePath = fromCaller(options.out ?? `cutest-sif-${target ?? "universal"}.vsix`);
  const stage = fs.mkdtempSync(path.join(tmpdir(), "cutest-sif-"));
  try {
    if (target !== undefined) {
      addServer(
        stage,
        options.server === undefined ? buildServer(target) : fromCaller(options.server),
        target,
      );
    }
    await addExtension(stage);
    const platform = target === undefined ? {} : { target };
    await createVSIX({
      cwd: stage,
      packagePath,
      dependencies: false,
      allowMissingRepository: true,
      ...platform,
    });
  } finally {
    fs.rmSync(stage, { recursive: true });
  }
}

/** npm runs a script in the package's folder, but a path means what it meant where npm was called. */
function fromCaller(file: string): string {
  return path.resolve(process.env.INIT_CWD ?? ".", file);
}

function serverName(target: string): string {
  return target.startsWith("win32") ? "sif-lsp.exe" : "sif-lsp";
}

function buildServer(target: string): string {
  if (target !== HOST) {
    throw new Error(`this machine is ${HOST}: build sif-lsp for ${target}, and give it with --server`);
  }
  execFileSync("cargo", ["build", "--release", "--locked", "--bin", "sif-lsp"], {
    cwd: REPOSITORY,
    stdio: "inherit",
  });
  return path.resolve(REPOSITORY, process.env.CARGO_TARGET_DIR ?? "target", "release", serverName(target));
}

function addServer(stage: string, program: string, target: string): void {
  const copy = path.join(stage, "server", serverName(target));
  fs.cpSync(program, copy, { dereference: true });
  // A binary that was downloaded as a build artifact has lost its mode.
  fs.chmodSync(copy, 0o755);
}

async function addExtension(stage: string): Promise<void> {
  for (const name of ["package.json", "README.md", "languages"]) {
    fs.cpSync(path.join(EXTENSION, name), path.join(stage, name), { recursive: true });
  }
  fs.cpSync(path.join(REPOSITORY, "LICENSE"), path.join(stage, "LICENSE"));
  // All that is staged is packed, but vsce warns unless this says so.
  fs.writeFileSync(path.join(stage, ".vscodeignore"), "");
  const common = { absWorkingDir: EXTENSION, bundle: true, minify: true, target: "es2022" };
  const views = await build({
    ...common,
    entryPoints: ["view/webview.ts", "view/view.css", "view/typeset.ts", "view/typeset.css"],
    outdir: path.join(stage, "media"),
    // KaTeX has each font in three formats, and the editor takes the first.
    loader: { ".woff2": "file", ".woff": "empty", ".ttf": "empty" },
    metafile: true,
  });
  const extension = await build({
    ...common,
    entryPoints: ["src/extension.ts"],
    outdir: path.join(stage, "dist"),
    platform: "node",
    external: ["vscode"],
    metafile: true,
  });
  const inputs = [views, extension].flatMap(({ metafile }) => Object.keys(metafile.inputs));
  fs.writeFileSync(path.join(stage, "NOTICES.txt"), notices(inputs));
}

/** The licences of the packages that these bundled files come from. */
function notices(inputs: string[]): string {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/[^/]+/.exec(input) ?? []));
  const notice = (folder: string): string => {
    const licences = fs.readdirSync(path.join(EXTENSION, folder)).filter((name) => /^licen[cs]e/i.test(name));
    const texts = licences.map((name) => fs.readFileSync(path.join(EXTENSION, folder, name), "utf8"));
    return [`# ${path.basename(folder)}`, ...texts].join("\n\n");
  };
  return [...folders].sort().map(notice).join("\n\n");
}

main().catch((error: unknown) => {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
});
