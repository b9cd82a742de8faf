// Asks for what a command needs: a start point, or the value of a `$-PARAMETER` card.

import { window, type QuickPickItem } from "vscode";

interface SizeTarget {
  line: number;
  name?: string;
  /** Absent where the card itself is the choice. */
  offers?: { value: string; remark: string }[];
  value?: string;
}

/** A command's second argument with the user's choice, or `null` if the user thinks better of it. */
export async function completed(command: string, target: unknown): Promise<unknown> {
  if (command === "sif.chooseStart") {
    const { vectors } = target as { vectors: string[] };
    const value = await window.showQuickPick(vectors, { placeHolder: "Start from which vector?" });
    return value === undefined ? null : { value };
  }
  return command === "sif.setParameter" ? askForValue(target as SizeTarget) : target;
}

/** One of the values on offer, or a typed one. */
function askForValue(target: SizeTarget): Promise<SizeTarget | null> {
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
