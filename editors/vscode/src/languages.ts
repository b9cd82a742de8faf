// VS Code picks a language by a file's extension; for `.sif`, `.mps` and `.qps` this corrects it by the content.

import { extensions, languages, Range, workspace, type Disposable, type TextDocument } from "vscode";

import { detectFormat, LINES_TO_READ } from "./detect";
import { FORMULAS_LANGUAGE, MPS_LANGUAGE, PREVIEW_SCHEME, PROBLEM_LANGUAGE } from "./protocol";

interface Manifest {
  contributes?: { languages?: { id: string; extensions?: string[] }[] };
}

export function assignLanguages(): Disposable {
  // A change of language closes the document and opens the same object again. Judging each object once
  // leaves the last word to the user.
  const judged = new WeakSet<TextDocument>();
  const judge = (document: TextDocument): void => {
    if (
      document.uri.scheme === PREVIEW_SCHEME &&
      document.uri.path.endsWith(".txt") &&
      !judged.has(document)
    ) {
      judged.add(document);
      void languages.setTextDocumentLanguage(document, FORMULAS_LANGUAGE);
    }
    if (!/\.(sif|mps|qps)$/i.test(document.uri.path) || judged.has(document)) {
      return;
    }
    judged.add(document);
    const format = detectFormat(document.getText(new Range(0, 0, LINES_TO_READ, 0)));
    const ours = /\.sif$/i.test(document.uri.path) ? PROBLEM_LANGUAGE : MPS_LANGUAGE;
    const isTakenForOurs = document.languageId === ours;
    if (format === "cutest" && !isTakenForOurs) {
      void languages.setTextDocumentLanguage(document, ours);
    } else if (format === "foreign" && isTakenForOurs) {
      void languages.setTextDocumentLanguage(document, otherClaimant() ?? "plaintext");
    }
  };
  workspace.textDocuments.forEach(judge);
  return workspace.onDidOpenTextDocument(judge);
}

/** The language that another extension has for `.sif` files. */
function otherClaimant(): string | undefined {
  return extensions.all
    .flatMap((extension) => (extension.packageJSON as Manifest).contributes?.languages ?? [])
    .find((language) => language.id !== PROBLEM_LANGUAGE && language.extensions?.includes(".sif"))?.id;
}
