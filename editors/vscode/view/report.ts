// Runs in the page that `sif-solve --report` writes, which holds its result.

import type { Result } from "./data";
import { part } from "./dom";
import { showResult } from "./page";

const result = JSON.parse(part(document.body, "#result", HTMLElement).textContent) as Result;
document.title = `${result.summary.name}: ${result.summary.status}`;
showResult(result);
