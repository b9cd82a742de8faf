// The server's additions to the protocol, as docs/language-server.md describes them.

import {
  NotificationType,
  RequestType,
  type Position,
  type TextDocumentPositionParams,
  type TextEdit,
} from "vscode-languageclient";

import type { Point, Remark } from "../view/data";
import type { Typeset } from "../view/messages";
import type { Standing } from "../view/standing";

export const PROBLEM_LANGUAGE = "cutest-sif";
/** It has a language of its own, since its fields need no columns. */
export const MPS_LANGUAGE = "sif-mps";
export const SPEC_LANGUAGE = "lancelot-spec";
/** The preview of a problem as formulas. */
export const FORMULAS_LANGUAGE = "sif-formulas";
export const PREVIEW_SCHEME = "sif-preview";

export interface Preview {
  uri: string;
  source: string;
  text: string;
  show: boolean;
}

export interface SolveStart {
  uri: string;
  name: string;
}

/** As far as the extension reads it. The view gets all of it from `resultPage`. */
export interface SolveResult extends SolveStart {
  status: string;
  summary: string;
  start: string | null;
  errors: Remark[];
  files: { name: string; uri: string }[];
}

export interface FieldInfo {
  number: number;
  label: string;
  first: number;
  last: number;
}

export const preview = new NotificationType<Preview>("sif/preview");
export const solveStarted = new NotificationType<SolveStart>("sif/solveStarted");
export const solveProgress = new NotificationType<{ uri: string; points: Point[] }>("sif/solveProgress");
export const solveResult = new NotificationType<SolveResult>("sif/solveResult");
export const resultState = new NotificationType<Standing & { uri: string }>("sif/resultState");
export const typeset = new RequestType<{ uri: string }, Typeset | null, void>("sif/typeset");
export const resultPage = new RequestType<{ uri: string }, string | null, void>("sif/resultPage");
export const field = new RequestType<TextDocumentPositionParams, FieldInfo | null, void>("sif/field");
export const nextField = new RequestType<
  TextDocumentPositionParams & { backward: boolean; typedAhead: boolean },
  { edits: TextEdit[]; position: Position } | null,
  void
>("sif/nextField");
export const alignCard = new RequestType<TextDocumentPositionParams, TextEdit[] | null, void>(
  "sif/alignCard",
);
