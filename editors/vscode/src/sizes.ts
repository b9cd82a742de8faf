// Asks for the value of a `$-PARAMETER` card: one of those on offer, or a typed one.

import { window, type QuickPickItem } from "vscode";

export interface SizeTarget {
  line: number;
  name?: string;
  /** Absent where the card itself is the choice. */
  offers?: { value: string; remark: string }[];
  value?: string;
}

/** The target with its value, or `null` if the user thinks better of it. */
export function askForValue(target: SizeTarget): Promise<SizeTarget | null> {
  const { line, name = "", offers } = target;
  if (offers === undefined || target.value !== undefined) {
    return Promise.resolve(target);
  }
  const offered: QuickPickItem[] = offers.map(({ value, remark }) => ({ label: value, description: remark }));
  const list = window.createQuickPick();
  list.placeholder = `Type a value for ${name}, or choose one`;
  list.items = offered;
  list.onDidChangeValue((text) => {
    const label = text.trim();
    const isNew = label !== "" && !offered.some((item) => item.label === label);
    list.items = isNew ? [{ label, description: "as typed" }, ...offered] : offered;
  });
  return new Promise((resolve) => {
    list.onDidAccept(() => {
      // Enter can come before the list has caught up with the typing.
      const [picked, typed] = [list.selectedItems[0]?.label, list.value.trim()];
      resolve({ line, value: picked?.includes(typed) ? picked : typed });
      list.hide();
    });
    list.onDidHide(() => {
      resolve(null);
      list.dispose();
    });
    list.show();
  });
}
