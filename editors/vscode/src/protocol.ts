// The server's additions to the protocol, as docs/language-server.md describes them.

import {
  NotificationType,
  RequestType,
  type Position,
  type TextDocumentPositionParams,
  type TextEdit,
} from "vscode-languageclient";

export const PROBLEM_LANGUAGE = "cutest-sif";
export const SPEC_LANGUAGE = "lancelot-spec";
export const PREVIEW_SCHEME = "sif-preview";

/** `null` is infinite, or not a number. */
export type Real = number | null;

export interface Preview {
  uri: string;
  source: string;
  text: string;
  show: boolean;
}

export interface Point {
  iteration: number;
  objective: Real;
  infeasibility: Real;
  optimality: Real;
}

export interface Row {
  name: string;
  value: Real;
  lower: Real;
  upper: Real;
  state: "free" | "lower" | "upper" | "fixed" | "violated";
  multiplier: Real;
  line: number | null;
}

export interface Table {
  total: number;
  rows: Row[];
}

export interface SolveStart {
  uri: string;
  name: string;
}

export interface SolveResult extends SolveStart {
  status: string;
  message: string | null;
  method: string | null;
  objective: Real;
  infeasibility: Real;
  optimality: Real;
  iterations: number;
  seconds: number;
  history: Point[];
  variables: Table;
  constraints: Table;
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
export const field = new RequestType<TextDocumentPositionParams, FieldInfo | null, void>("sif/field");
export const nextField = new RequestType<
  TextDocumentPositionParams & { backward: boolean },
  { edits: TextEdit[]; position: Position } | null,
  void
>("sif/nextField");
export const alignCard = new RequestType<TextDocumentPositionParams, TextEdit[] | null, void>(
  "sif/alignCard",
);
